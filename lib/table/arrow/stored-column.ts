import type { Batch } from "./messages.ts";
import type { IndexType, Layout, StoredField } from "./schema.ts";

/** How many buffers each layout has after its validity bits. */
const BUFFERS: Record<Layout, number> = {
  "null": 0,
  "bits": 1,
  "fixed": 1,
  "bytes": 2,
  "views": 1,
  "list": 1,
  "list-view": 2,
  "fixed-list": 0,
  "struct": 0,
  "sparse-union": 1,
  "dense-union": 2,
  "runs": 0,
};
const WITHOUT_VALIDITY: readonly Layout[] = ["null", "sparse-union", "dense-union", "runs"];

/** One column of one record batch, as stored. */
export interface StoredColumn {
  readonly field: StoredField;
  readonly length: number;
  /** A bit for each row, set unless it is null. Absent when none is. */
  readonly validity?: Uint8Array;
  /** The buffers after the validity bits. */
  readonly buffers: readonly Uint8Array[];
  readonly children: readonly StoredColumn[];
  /** For an encoded column, the values that its indices point to, in the parts in which they came. */
  readonly dictionary?: Dictionary;
}

export type Dictionary = readonly (() => StoredColumn)[];

/** One column of one record batch, before its buffers are read. */
export interface LocatedColumn {
  readonly field: StoredField;
  readonly dictionary?: Dictionary;
  nullCount(): number;
  load(): StoredColumn;
  /** Fills `into` from one of its buffers, of which the validity bits are the first. */
  read(buffer: number, from: number, into: Uint8Array): Uint8Array;
}

/** `dictionaries` are by id. */
export function columnsOf(
  fields: readonly StoredField[],
  batch: Batch,
  dictionaries: ReadonlyMap<number, Dictionary>,
): LocatedColumn[] {
  const next = { node: 0, buffer: 0, views: 0 };
  const locate = (field: StoredField): LocatedColumn => {
    const layout = field.dictionary ? "fixed" : field.layout;
    const node = next.node++;
    const bits = WITHOUT_VALIDITY.includes(layout) ? undefined : next.buffer++;
    const count = BUFFERS[layout] + (layout === "views" ? batch.viewBuffers(next.views++) : 0);
    const first = (next.buffer += count) - count;
    const children = field.dictionary ? [] : field.children.map(locate);
    const dictionary = field.dictionary && (dictionaries.get(field.dictionary.id) ?? []);
    const load = (): StoredColumn => {
      const { length, nullCount } = batch.node(node);
      const validity = nullCount > 0 && bits !== undefined ? batch.buffer(bits) : undefined;
      const buffers = Array.from({ length: count }, (_, at) => batch.buffer(first + at));
      return { field, length, validity, buffers, children: children.map(({ load }) => load()), dictionary };
    };
    const read: LocatedColumn["read"] = (buffer, from, into) => batch.readPart(first - 1 + buffer, from, into);
    return { field, dictionary, read, nullCount: () => batch.node(node).nullCount, load };
  };
  return fields.map(locate);
}

/** The record batches, each with its columns. Dictionaries may grow or be replaced between them. */
export function* recordBatches(
  fields: readonly StoredField[],
  batches: Iterable<Batch>,
): Generator<{ length: number; columns: () => LocatedColumn[] }> {
  const encoded = new Map<number, StoredField>();
  const visit = (field: StoredField): void => {
    if (field.dictionary) encoded.set(field.dictionary.id, { ...field, dictionary: undefined });
    field.children.forEach(visit);
  };
  fields.forEach(visit);
  let dictionaries = new Map<number, Dictionary>();
  let isShared = false;
  for (const batch of batches) {
    const current = dictionaries;
    if (!batch.dictionary) {
      let columns: LocatedColumn[] | undefined;
      isShared = true;
      yield { length: batch.length, columns: () => columns ??= columnsOf(fields, batch, current) };
      continue;
    }
    const { id, isDelta } = batch.dictionary;
    if (isShared) [dictionaries, isShared] = [new Map(current), false];
    const known = dictionaries;
    let values: StoredColumn | undefined;
    const load = (): StoredColumn => values ??= columnsOf([encoded.get(id)!], batch, known)[0].load();
    dictionaries.set(id, [...isDelta ? current.get(id) ?? [] : [], load]);
  }
}

export function isNullAt({ validity }: StoredColumn, row: number): boolean {
  return validity !== undefined && (validity[row >> 3] >> (row & 7) & 1) === 0;
}

/** Offsets, indices or small whole numbers, as numbers. */
export function integersIn({ buffer, length }: Uint8Array, { width, signed }: IndexType): ArrayLike<number> {
  const count = Math.floor(length / width);
  const memory = buffer as ArrayBuffer;
  if (width === 1) return new (signed ? Int8Array : Uint8Array)(memory, 0, count);
  if (width === 2) return new (signed ? Int16Array : Uint16Array)(memory, 0, count);
  if (width === 4) return new (signed ? Int32Array : Uint32Array)(memory, 0, count);
  // Two words a value, since a bigint for each is slow.
  const [words, values] = [new Int32Array(memory, 0, 2 * count), new Float64Array(count)];
  for (let at = 0; at < count; at++) values[at] = words[2 * at + 1] * 2 ** 32 + (words[2 * at] >>> 0);
  return values;
}

/**
 * Uncompressed Parquet lays out flat columns almost as Arrow does, so a stored table becomes a Parquet file at the speed
 * of a copy. The numbers in the structs are the fields of parquet.thrift.
 */
import { writeAll } from "../../base/files.ts";
import { readMessages } from "../../table/arrow/messages.ts";
import type { StoredField } from "../../table/arrow/schema.ts";
import { recordBatches, type StoredColumn } from "../../table/arrow/stored-column.ts";
import type { ColumnType } from "../../table/columns.ts";
import {
  BINARY,
  FALSE,
  I32,
  I64,
  LIST,
  STRUCT,
  type Struct,
  type Tagged,
  TRUE,
  writeStruct,
} from "../../table/parquet/thrift.ts";
import { shapeOf } from "../../table/types/names.ts";
import type { Shape } from "../../table/types/shape.ts";
import { definitionLevels, indices, plainValues } from "./parquet-pages.ts";

/** DuckDB gives each row group to one thread, and each repeats the dictionary. */
const BATCHES_IN_GROUP = 8;
const MAGIC = new TextEncoder().encode("PAR1");
const [BOOLEAN, INT32, INT64, FLOAT, DOUBLE, BYTE_ARRAY] = [0, 1, 2, 4, 5, 6];
const [PLAIN, RLE, RLE_DICTIONARY] = [0, 3, 8];
const [DATA_PAGE, DICTIONARY_PAGE, OPTIONAL, UNCOMPRESSED] = [0, 2, 1, 0];

type Fields = Readonly<Record<number, Tagged | undefined>>;

const i32 = (value: number): Tagged => ({ type: I32, value: BigInt(value) });
const i64 = (value: number): Tagged => ({ type: I64, value: BigInt(value) });
const text = (value: string): Tagged => ({ type: BINARY, value: new TextEncoder().encode(value) });
const list = (type: number, items: Tagged[]): Tagged => ({
  type: LIST,
  value: { type, items: items.map((item) => item.value) },
});
const struct = (fields: Fields): Tagged & { value: Struct } => ({
  type: STRUCT,
  value: new Map(Object.entries(fields).flatMap(([id, field]) => field ? [[Number(id), field] as const] : [])),
});

export function isCopyable(type: ColumnType): boolean {
  return typeFields(shapeOf(type)) !== undefined;
}

/** Copies the columns `names`, which must be copyable, in that order. */
export function copyAsParquet(arrowPath: string, names: readonly string[], path: string, withoutRows: boolean): void {
  const { schema: { fields }, batches: messages } = readMessages(arrowPath);
  const positions = names.map((name) => fields.findIndex((field) => field.name === name));
  const batches = withoutRows ? [] : [...recordBatches(fields, messages)].filter(({ length }) => length > 0);
  const rowsIn = (some: typeof batches): Tagged => i64(some.reduce((sum, { length }) => sum + length, 0));
  using file = Deno.openSync(path, { write: true, createNew: true });
  writeAll(file, MAGIC);
  const groups: Tagged[] = [];
  for (let first = 0; first < batches.length; first += BATCHES_IN_GROUP) {
    const [group, start] = [batches.slice(first, first + BATCHES_IN_GROUP), offsetIn(file)];
    const chunks = positions.map((at) =>
      writeChunk(file, fields[at], group.values().map((one) => one.columns()[at].load()))
    );
    groups.push(struct({ 1: list(STRUCT, chunks), 2: i64(offsetIn(file) - start), 3: rowsIn(group) }));
  }
  const leaves = positions.map((at) =>
    struct({ ...typeFields(fields[at].shape), 3: i32(OPTIONAL), 4: text(fields[at].name) })
  );
  const schema = list(STRUCT, [struct({ 4: text("table"), 5: i32(names.length) }), ...leaves]);
  const footer = writeStruct(struct({ 1: i32(1), 2: schema, 3: rowsIn(batches), 4: list(STRUCT, groups) }).value)
    .finish();
  for (const bytes of [footer, new Uint8Array(Uint32Array.of(footer.length).buffer), MAGIC]) writeAll(file, bytes);
}

function writeChunk(file: Deno.FsFile, field: StoredField, columns: Iterable<StoredColumn>): Tagged {
  const start = offsetIn(file);
  const encoding = i32(field.dictionary ? RLE_DICTIONARY : PLAIN);
  let [rows, dataStart] = [0, start];
  for (const column of columns) {
    if (column.dictionary && rows === 0) {
      const levels = column.dictionary[0]();
      writePage(file, DICTIONARY_PAGE, { 7: struct({ 1: i32(levels.length), 2: i32(PLAIN) }) }, [plainValues(levels)]);
      dataStart = offsetIn(file);
    }
    const header = struct({ 1: i32(column.length), 2: encoding, 3: i32(RLE), 4: i32(RLE) });
    const values = column.dictionary ? indices(column) : [plainValues(column)];
    writePage(file, DATA_PAGE, { 5: header }, [definitionLevels(column), ...values]);
    rows += column.length;
  }
  const size = i64(offsetIn(file) - start);
  const place = { 9: i64(dataStart), 11: field.dictionary && i64(start) };
  const form = { 1: typeFields(field.shape)![1], 2: list(I32, [encoding]), 3: list(BINARY, [text(field.name)]) };
  return struct({
    2: i64(start),
    3: struct({ ...form, 4: i32(UNCOMPRESSED), 5: i64(rows), 6: size, 7: size, ...place }),
  });
}

function writePage(file: Deno.FsFile, type: number, header: Fields, parts: readonly Uint8Array[]): void {
  const size = i32(parts.reduce((sum, { length }) => sum + length, 0));
  writeAll(file, writeStruct(struct({ 1: i32(type), 2: size, 3: size, ...header }).value).finish());
  for (const part of parts) writeAll(file, part);
}

function offsetIn(file: Deno.FsFile): number {
  return file.seekSync(0, Deno.SeekMode.Current);
}

/** The physical type, with the converted or logical one. */
function typeFields(shape: Shape): Fields | undefined {
  if (shape.kind === "bool") return { 1: i32(BOOLEAN) };
  if (shape.kind === "string") return { 1: i32(BYTE_ARRAY), 6: i32(0) };
  if (shape.kind === "date") return { 1: i32(INT32), 6: i32(6) };
  if (shape.kind === "int" && shape.signed && shape.bits >= 32) return { 1: i32(shape.bits === 32 ? INT32 : INT64) };
  if (shape.kind === "float" && shape.bits >= 32) return { 1: i32(shape.bits === 32 ? FLOAT : DOUBLE) };
  if (shape.kind !== "timestamp" || shape.unit === "s") return undefined;
  const unit = struct({ [{ ms: 1, us: 2, ns: 3 }[shape.unit]]: struct({}) });
  const isUtc = { type: shape.zone ? TRUE : FALSE, value: undefined };
  return { 1: i32(INT64), 10: struct({ 8: struct({ 1: isUtc, 2: unit }) }) };
}

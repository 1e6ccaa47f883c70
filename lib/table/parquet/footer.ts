import { bytesOf, joinBytes } from "../../base/formats/bytes.ts";
import { QuiverError } from "../../base/errors.ts";
import { Buffer } from "node:buffer";
import { readMessages } from "../arrow/messages.ts";
import type { StoredField } from "../arrow/schema.ts";
import type { Shape } from "../types/shape.ts";
import { readBytes } from "../building/spool.ts";
import { decodeUtf8, viewOf } from "../strings.ts";
import { ByteReader } from "../types/packing.ts";
import {
  int32,
  int64,
  listOf,
  numberAt,
  readStruct,
  STRUCT,
  type Struct,
  structAt,
  structsAt,
  textAt,
  writeStruct,
} from "./thrift.ts";

// Numbers from parquet.thrift.
const FILE = { schema: 2, numRows: 3, rowGroups: 4, metadata: 5, columnOrders: 7 };
const ELEMENT = { type: 1, length: 2, repetition: 3, name: 4, children: 5, converted: 6, logical: 10 };
const GROUP = { columns: 1, bytes: 2, numRows: 3, sorting: 4 };
const [CHUNK_OFFSET, CHUNK_METADATA] = [2, 3];
const CHUNK = { type: 1, codec: 4, size: 7, dataOffset: 9, dictionaryOffset: 11 };
const [INT96, FIXED_BYTES] = [3, 7];
const REPEATED = 2;
const INTERVAL = 21;
const LZO = 3;
const UUID = 14;
const CHUNK_ENCRYPTION = 8;
const MAGIC = "PAR1";
const MAGIC_BYTES = new TextEncoder().encode(MAGIC);

/** A column of values, at any depth. The libraries lose what `special` names, so those are handled here. */
export interface Leaf {
  readonly name: string;
  readonly special?: "int96" | "interval" | "uuid";
  /** The zone of its times, by the Arrow schema that some writers leave. Parquet itself knows only UTC. */
  readonly zone?: string;
}

/** The metadata at the end of a Parquet file. */
export class Footer {
  /** Where it starts in the file. */
  readonly start: number;
  readonly #file: Struct;

  constructor(readonly path: string) {
    const { size } = Deno.statSync(path);
    const tail = readBytes(path, Math.max(size - 8, 0), Math.min(size, 8));
    const magic = decodeUtf8(tail.subarray(4));
    if (magic === "PARE") throw encrypted();
    if (magic !== MAGIC) throw new Error("it does not end as a Parquet file does");
    const length = viewOf(tail).getUint32(0, true);
    this.start = size - 8 - length;
    if (this.start < MAGIC.length) throw new Error("its footer is longer than the file");
    this.#file = readStruct(new ByteReader(readBytes(path, this.start, length)));
  }

  get metadata(): Map<string, string> {
    return new Map(structsAt(this.#file, FILE.metadata).map((pair) => [textAt(pair, 1), textAt(pair, 2)]));
  }

  /** Counted over the row groups, since some writers leave the file's own count at 0. */
  get numRows(): number {
    return structsAt(this.#file, FILE.rowGroups).reduce((sum, group) => sum + (numberAt(group, GROUP.numRows) ?? 0), 0);
  }

  /** Whether no column is nested or repeated, and the counts of rows agree. */
  get isFlat(): boolean {
    const elements = structsAt(this.#file, FILE.schema).slice(1);
    return numberAt(this.#file, FILE.numRows) === this.numRows &&
      elements.every((element) =>
        !numberAt(element, ELEMENT.children) && numberAt(element, ELEMENT.repetition) !== REPEATED
      );
  }

  get leaves(): Leaf[] {
    const hint = this.metadata.get("ARROW:schema");
    const leavesOf = (field: StoredField): Shape[] =>
      field.children.length > 0 ? field.children.flatMap(leavesOf) : [field.shape];
    const shapes = hint ? readMessages(Buffer.from(hint, "base64")).schema.fields.flatMap(leavesOf) : [];
    return this.#leafElements.map((element, at) => {
      const zone = shapes[at]?.kind === "timestamp" ? shapes[at].zone : undefined;
      return { name: textAt(element, ELEMENT.name), special: specialOf(element), zone };
    });
  }

  get #leafElements(): Struct[] {
    return structsAt(this.#file, FILE.schema).slice(1)
      .filter((element) => element.has(ELEMENT.type) && !numberAt(element, ELEMENT.children));
  }

  /** Throws if the file is valid but uses what no reader here has. */
  requireSupported(): void {
    const chunks = structsAt(this.#file, FILE.rowGroups).flatMap((group) => structsAt(group, GROUP.columns));
    if (chunks.some((chunk) => chunk.has(CHUNK_ENCRYPTION))) throw encrypted();
    if (chunks.some((chunk) => numberAt(structAt(chunk, CHUNK_METADATA) ?? new Map(), CHUNK.codec) === LZO)) {
      throw new QuiverError("It is compressed with LZO, which cannot be read. Save it with snappy or zstd.");
    }
  }

  /**
   * Leaves only what reading needs, since writers get the rest wrong, and shows INT96 times and intervals as their
   * twelve bytes, since the library would overflow the one and drop the months of the other.
   */
  simplify(): void {
    const file = this.#file;
    file.set(FILE.numRows, int64(this.numRows));
    file.delete(FILE.columnOrders);
    const leaves = this.#leafElements;
    const isRaw = leaves.map((element) => ["int96", "interval"].includes(specialOf(element) ?? ""));
    for (const element of leaves.filter((_, at) => isRaw[at])) {
      element.set(ELEMENT.type, int32(FIXED_BYTES)).set(ELEMENT.length, int32(12)).delete(ELEMENT.converted);
    }
    for (const group of structsAt(file, FILE.rowGroups)) {
      group.delete(GROUP.sorting);
      structsAt(group, GROUP.columns).forEach((column, at) => {
        const chunk = structAt(column, CHUNK_METADATA);
        if (!chunk) throw new Error("its footer is not valid");
        for (const id of chunk.keys()) if (id > CHUNK.dictionaryOffset) chunk.delete(id);
        if (numberAt(chunk, CHUNK.dictionaryOffset) === 0) chunk.delete(CHUNK.dictionaryOffset);
        if (isRaw[at]) chunk.set(CHUNK.type, int32(FIXED_BYTES));
      });
    }
  }

  /** Gives columns of fixed bytes the meaning that the library does not write. */
  annotate(specials: readonly Leaf["special"][]): void {
    this.#leafElements.forEach((element, at) => {
      if (specials[at] === "interval") element.set(ELEMENT.converted, int32(INTERVAL));
      if (specials[at] !== "uuid") return;
      element.set(ELEMENT.logical, { type: STRUCT, value: new Map([[UUID, { type: STRUCT, value: new Map() }]]) });
    });
  }

  /** Each row group as a Parquet file of its own, with its rows and its size when unpacked. */
  *rowGroups(): Generator<{ file: Uint8Array; rows: number; size: number }> {
    for (const group of structsAt(this.#file, FILE.rowGroups)) {
      const parts: Uint8Array[] = [MAGIC_BYTES];
      let end = MAGIC.length;
      const columns = structsAt(group, GROUP.columns).map((column): Struct => {
        const chunk = new Map(structAt(column, CHUNK_METADATA));
        const offsets = [CHUNK.dataOffset, CHUNK.dictionaryOffset].filter((id) => numberAt(chunk, id));
        const start = Math.min(...offsets.map((id) => numberAt(chunk, id)!), this.start);
        const size = numberAt(chunk, CHUNK.size) ?? -1;
        if (start < 0 || size < 0 || start + size > this.start) throw new Error("a column lies outside the file");
        for (const id of offsets) chunk.set(id, int64(numberAt(chunk, id)! - start + end));
        parts.push(readBytes(this.path, start, size));
        end += size;
        return new Map([[CHUNK_OFFSET, int64(0)], [CHUNK_METADATA, { type: STRUCT, value: chunk }]]);
      });
      const rows = numberAt(group, GROUP.numRows) ?? 0;
      const alone = listOf([new Map(group).set(GROUP.columns, listOf(columns))]);
      const footer = new Map(this.#file).set(FILE.rowGroups, alone).set(FILE.numRows, int64(rows));
      yield { file: joinBytes([...parts, tailOf(footer)]), rows, size: numberAt(group, GROUP.bytes) ?? 0 };
    }
  }

  /** All that follows `start`. */
  toBytes(): Uint8Array {
    return tailOf(this.#file);
  }
}

function tailOf(footer: Struct): Uint8Array {
  const bytes = writeStruct(footer).finish();
  return joinBytes([bytes, bytesOf(Uint32Array.of(bytes.length)), MAGIC_BYTES]);
}

function specialOf(element: Struct): Leaf["special"] {
  if (numberAt(element, ELEMENT.type) === INT96) return "int96";
  if (numberAt(element, ELEMENT.converted) === INTERVAL) return "interval";
  return structAt(element, ELEMENT.logical)?.has(UUID) ? "uuid" : undefined;
}

function encrypted(): QuiverError {
  return new QuiverError("It is encrypted. Decrypt it first, with the program that wrote it.");
}

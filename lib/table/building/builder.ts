import { BATCH_ROWS, type FinishedColumn, writeArrowFile } from "../arrow/write-file.ts";
import { castOrThrow } from "../cast/cast.ts";
import { type Columns, type ColumnType, isPlain } from "../columns.ts";
import { orderedRecord } from "../ordered.ts";
import { shapeOf, typeFor } from "../types/names.ts";
import { unify } from "../types/unify.ts";
import { Dictionary } from "../dictionary.ts";
import { levelPerRow, type Piece, sliceVector } from "../reshape.ts";
import { Spool } from "./spool.ts";
import { type Strings, StringsBuilder, viewOf } from "../strings.ts";
import { isAllNull, isPacked, nullVector, recode, type TextVector, type Vector } from "../vector.ts";

// Past these a text column is stored plain: a dictionary must fit in memory, and Polars hashes it for every batch.
const MAX_LEVELS = 2 ** 17;
const MAX_DICTIONARY_BYTES = 2 ** 24;

/** Holds codes until the spool has narrowed them. */
const RECODED = new Int32Array(BATCH_ROWS);

/** A batch of text that stays where it is stored until the file is written. It has at most `BATCH_ROWS` cells. */
export interface LateText {
  readonly type: "string";
  /** `codesOf` enters texts in the column's dictionary. Without it, the piece need have no `codes`. */
  piece(codesOf?: (texts: TextVector) => ArrayLike<number>): Piece;
}

/** Gathers batches and writes them as an Arrow file whose bytes depend only on the cells, in flat memory. */
export class TableBuilder {
  numRows = 0;
  readonly #spool = new Spool();
  readonly #columns = new Map<string, ColumnBuilder>();

  /** A column that this batch, or an earlier one, lacks is null there. */
  append(length: number, vectors: Iterable<readonly [string, Vector | LateText]>): void {
    for (const [name, vector] of vectors) {
      const column = this.#columns.get(name) ?? new ColumnBuilder(name, vector.type, this.#spool);
      this.#columns.set(name, column);
      column.padTo(this.numRows);
      if ("piece" in vector) {
        column.appendLate(vector);
        continue;
      }
      for (let start = 0; start < length; start += BATCH_ROWS) {
        column.append(sliceVector(vector, start, start + BATCH_ROWS));
      }
    }
    this.numRows += length;
  }

  write(path: string): Columns {
    const columns = [...this.#columns.values()].map((column) => column.finish(this.numRows));
    writeArrowFile(path, columns, this.numRows);
    return orderedRecord(columns.map(({ name, type }) => [name, type]));
  }

  [Symbol.dispose](): void {
    this.#spool[Symbol.dispose]();
  }
}

class ColumnBuilder {
  readonly #pieces: Piece[] = [];
  #length = 0;
  #hasValues = false;
  readonly #dictionary = new Dictionary();
  /** While every batch has the same distinct levels, each is new when first met, and nothing needs looking up. */
  #unindexed?: StringsBuilder = new StringsBuilder();
  #levels?: Strings;
  /** Batches of one table share their levels, which then need looking up only once. */
  #lastSeen?: { levels: Strings; codes: Int32Array };

  constructor(readonly name: string, private type: ColumnType, readonly spool: Spool) {}

  append(vector: Vector): void {
    const end = this.#length + vector.values.length;
    if (isAllNull(vector)) return this.padTo(end);
    // Nulls alone say nothing about the type.
    if (!this.#hasValues) this.type = vector.type;
    else if (!isPlain(this.type) || isPacked(vector)) this.#widenFor(vector.type);
    this.#hasValues = true;
    const cast = castOrThrow(this.name, vector, this.type, this.#length);
    this.#pieces.push(
      cast.type === "string"
        ? this.#keepText(cast)
        : this.spool.keepVector(isPacked(cast) ? levelPerRow([cast]) : cast),
    );
    this.#length = end;
  }

  /** Some of its cells must have a value. */
  appendLate(text: LateText): void {
    if (this.#hasValues && this.type !== "string") return this.append(text.piece().load());
    [this.type, this.#hasValues] = ["string", true];
    const piece = text.piece(this.#overflowed ? undefined : (texts) => this.#codesOf(texts));
    this.#pieces.push(piece);
    this.#length += piece.length;
  }

  padTo(end: number): void {
    while (this.#length < end) this.#pieces.push(this.#nulls(Math.min(end - this.#length, BATCH_ROWS)));
  }

  finish(numRows: number): FinishedColumn {
    this.padTo(numRows);
    const levels = this.#levels = this.#strings.finish(true);
    const pays = !this.#overflowed && levels.length > 0 && levels.length * 2 <= numRows;
    return { name: this.name, type: this.type, pieces: this.#pieces, dictionary: pays ? levels : undefined };
  }

  /** Later rows may show finer times, or more fields, than the first did. */
  #widenFor(other: ColumnType): void {
    const shape = other === this.type ? undefined : unify(shapeOf(this.type), shapeOf(other));
    if (!shape || typeFor(shape) === this.type) return;
    const type = this.type = typeFor(shape);
    let rows = 0;
    this.#pieces.forEach(({ length, load }, at) => {
      const firstRow = (rows += length) - length;
      this.#pieces[at] = { length, load: () => castOrThrow(this.name, load(), type, firstRow) };
    });
  }

  get #strings(): StringsBuilder {
    return this.#unindexed ?? this.#dictionary.strings;
  }

  #index(): void {
    const { bytes, offsets, length } = this.#strings.finish();
    const source = viewOf(bytes);
    for (let at = 0; at < length; at++) this.#dictionary.codeOf(source, offsets[at], offsets[at + 1], bytes.length);
    this.#unindexed = undefined;
  }

  get #overflowed(): boolean {
    return this.#strings.length > MAX_LEVELS || this.#strings.byteLength > MAX_DICTIONARY_BYTES;
  }

  #nulls(length: number): Piece {
    this.#length += length;
    return { length, load: () => nullVector(this.type, length) };
  }

  #keepText(vector: TextVector): Piece {
    const { levels, values: { length } } = vector;
    if (this.#overflowed) return this.spool.keepVector(levels.length > 2 * length ? levelPerRow([vector]) : vector);
    const codes = this.spool.keepCodes(this.#codesOf(vector), this.#strings.length);
    return { length, codes, load: () => ({ type: "string", values: new Int32Array(codes()), levels: this.#levels! }) };
  }

  /** Valid until the next call. */
  #codesOf(vector: TextVector): Int32Array {
    const { levels, values: { length } } = vector;
    if (this.#unindexed && !(levels.distinct && (this.#lastSeen?.levels ?? levels) === levels)) this.#index();
    if (this.#lastSeen?.levels !== levels) this.#lastSeen = { levels, codes: new Int32Array(levels.length + 1) };
    return recode(vector, this.#unindexed ?? this.#dictionary, this.#lastSeen.codes, RECODED.subarray(0, length));
  }
}

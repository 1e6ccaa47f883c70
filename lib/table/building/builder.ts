import type { CodedPiece } from "../arrow/encode-codes.ts";
import { BATCH_ROWS, type FinishedColumn, writeArrowFile } from "../arrow/write-file.ts";
import { castOrThrow } from "../cast/cast.ts";
import { type Columns, type ColumnType, isPlain, type PlainType } from "../columns.ts";
import { orderedRecord } from "../ordered.ts";
import { shapeOf, typeFor } from "../types/names.ts";
import { unify } from "../types/unify.ts";
import { type CodeArray, levelPerRow, type Piece, sliceVector, takeRows } from "../reshape.ts";
import { isRowNumbers, rowNumbers } from "../row-numbers.ts";
import { ColumnDictionary, translate } from "./column-dictionary.ts";
import { Spool } from "./spool.ts";
import { WaitingTexts } from "./waiting-texts.ts";
import { isAllNull, isPacked, NULL_CODE, nullVector, type TextVector, type Vector } from "../vector.ts";

/** Holds codes until the spool has narrowed them. */
const RECODED = new Int32Array(BATCH_ROWS);
/** A batch with so many distinct texts likely belongs to a column that overflows its dictionary. */
const LEVELS_A_ROW_OF_IDS = 0.9;

/** A batch that stays where it is stored until the file is written. It has at most `BATCH_ROWS` cells. */
export interface LateCells {
  readonly type: PlainType;
  /** Whether it is text that had too many distinct values for a dictionary where it is stored. */
  readonly isLikelyIds: boolean;
  /** Given the column's dictionary, it enters its texts there and gives their codes. */
  piece(dictionary?: ColumnDictionary): CodedPiece;
}

/** A batch as some cells, and for each row which of them it has. Its rows are touched only when the file is written. */
export interface PickedCells {
  readonly type: ColumnType;
  readonly length: number;
  /** Rows pick each of them, and first in this order. Those of text have each of their levels so. */
  readonly cells: Vector;
  /** -1 for null. Without them, there is a cell for each row. */
  readonly picks?: () => CodeArray;
  /** Fetches the cells again, which spares keeping them. */
  readonly again?: () => Vector;
}

/** Gathers batches and writes them as an Arrow file whose bytes depend only on the cells, in flat memory. */
export class TableBuilder {
  numRows = 0;
  readonly #spool = new Spool();
  readonly #columns = new Map<string, ColumnBuilder>();

  /** A column that this batch, or an earlier one, lacks is null there. */
  append(length: number, vectors: Iterable<readonly [string, Vector | LateCells | PickedCells]>): void {
    for (const [name, vector] of vectors) {
      const column = this.#columns.get(name) ?? new ColumnBuilder(name, vector.type, this.#spool);
      this.#columns.set(name, column);
      column.padTo(this.numRows);
      if ("piece" in vector) column.appendLate(vector);
      else if ("cells" in vector) column.appendPicked(vector);
      else {
        for (let start = 0; start < length; start += BATCH_ROWS) {
          column.append(sliceVector(vector, start, start + BATCH_ROWS));
        }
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
    for (const { dictionary } of this.#columns.values()) dictionary[Symbol.dispose]();
  }
}

export function pickedRows(cells: Vector, picks?: () => CodeArray): Vector {
  if (!picks) return cells;
  const codes = picks();
  const rows = codes instanceof Int32Array ? codes : new Int32Array(codes);
  return cells.type === "string" && isRowNumbers(cells.values) ? { ...cells, values: rows } : takeRows(cells, rows);
}

class ColumnBuilder {
  readonly #pieces: CodedPiece[] = [];
  readonly #waiting = new WaitingTexts();
  #length = 0;
  #hasValues = false;
  readonly dictionary = new ColumnDictionary();

  constructor(readonly name: string, private type: ColumnType, readonly spool: Spool) {}

  append(vector: Vector): void {
    const end = this.#length + vector.values.length;
    if (isAllNull(vector)) return this.padTo(end);
    this.#waiting.enterAll();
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
  appendLate(cells: LateCells): void {
    if (this.#hasValues && this.type !== cells.type) return this.append(cells.piece().load());
    [this.type, this.#hasValues] = [cells.type, true];
    const { length, load } = cells.piece();
    const at = this.#pieces.push({ length, load }) - 1;
    this.#length += length;
    if (cells.type !== "string" || this.dictionary.isFull) return;
    const enter = (): void => {
      if (!this.dictionary.isFull) this.#pieces[at] = cells.piece(this.dictionary);
    };
    if (cells.isLikelyIds) this.dictionary.isFull = this.#waiting.add(length, load as () => TextVector, enter);
    else {
      this.#waiting.enterAll();
      enter();
    }
  }

  appendPicked({ length, cells, picks, again }: PickedCells): void {
    if (isAllNull(cells)) return this.padTo(this.#length + length);
    if (isPacked(cells) || cells.type !== this.type) return this.append(pickedRows(cells, picks));
    this.#hasValues = true;
    this.#length += length;
    const codes = picks ?? (() => rowNumbers(length));
    if (cells.type === "string" && cells.levels.length < LEVELS_A_ROW_OF_IDS * length) {
      this.#waiting.enterAll();
      if (!this.dictionary.isFull) return void this.#pieces.push(this.#keepPickedText(cells, length, codes));
    }
    const kept = again ?? this.spool.keepVector(cells).load;
    const at = this.#pieces.push({ length, load: () => pickedRows(kept(), picks) }) - 1;
    if (cells.type !== "string" || this.dictionary.isFull) return;
    const enter = (): void => {
      if (!this.dictionary.isFull) this.#pieces[at] = this.#keepPickedText(kept() as TextVector, length, codes);
    };
    this.dictionary.isFull = this.#waiting.add(cells.values.length, kept as () => TextVector, enter);
  }

  padTo(end: number): void {
    while (this.#length < end) this.#pieces.push(this.#nulls(Math.min(end - this.#length, BATCH_ROWS)));
  }

  finish(numRows: number): FinishedColumn {
    this.padTo(numRows);
    this.#waiting.enterAll();
    const levels = this.dictionary.finish();
    const pays = !this.dictionary.isFull && levels.length > 0 && levels.length * 2 <= numRows;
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

  #nulls(length: number): Piece {
    this.#length += length;
    return { length, load: () => nullVector(this.type, length) };
  }

  #keepText(vector: TextVector): Piece {
    const { levels, values: { length } } = vector;
    if (this.dictionary.isFull) {
      return this.spool.keepVector(levels.length > 2 * length ? levelPerRow([vector]) : vector);
    }
    const recoded = this.dictionary.codesOf(vector, RECODED.subarray(0, length));
    const codes = this.spool.keepCodes(recoded, this.dictionary.length);
    return { length, codes, load: () => this.#textOf(new Int32Array(codes())) };
  }

  /** The map goes from the rows' picks to the dictionary's codes. */
  #keepPickedText({ values, levels }: TextVector, length: number, codes: () => CodeArray): CodedPiece {
    const byLevel = this.dictionary.mapOf(levels);
    const byCell = values.length === levels.length ? byLevel : new Int32Array(values.length + 1).fill(NULL_CODE);
    if (byCell !== byLevel) translate(values, byLevel, byCell.subarray(1));
    const map = this.spool.keep(byCell, true);
    const load = (): Vector => {
      const rows = new Int32Array(codes());
      return this.#textOf(translate(rows, map(), rows));
    };
    return { length, codes, map, load };
  }

  #textOf(codes: Int32Array): TextVector {
    return { type: "string", values: codes, levels: this.dictionary.finish() };
  }
}

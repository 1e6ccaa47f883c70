import { QuiverError } from "../base/errors.ts";
import { didYouMean, listNames } from "../base/suggest.ts";
import { cast, castOrThrow } from "./cast.ts";
import { type Categories, categoriesOf, type ColumnData, vectorFrom } from "./column-data.ts";
import type { CellOf, Columns } from "./columns.ts";
import { rowsWhere, sliceVector, takeRows } from "./reshape.ts";
import { type Cell, cellAt, type TextVector, type Vector, withDistinctLevels } from "./vector.ts";

export type Row<C extends Columns> = { -readonly [Name in keyof C]: CellOf[C[Name]] | null };

/** Where a frame's cells come from. */
export interface FrameSource {
  readonly numRows: number;
  readonly columns: Columns;
  read(name: string, start: number, end: number): Vector;
}

/** Gives Quiver's own modules a frame's source, which is no part of the public API. */
export const SOURCE = Symbol("source");

/** Rows and columns: a whole table, or a part of one. A column is read only when it is asked for. */
export class Frame<C extends Columns = Columns> {
  readonly [SOURCE]: FrameSource;

  constructor(source: FrameSource) {
    this[SOURCE] = source;
  }

  get numRows(): number {
    return this[SOURCE].numRows;
  }

  /** Every column and its type, declared or not. */
  get columns(): C & Columns {
    return this[SOURCE].columns as C;
  }

  /** A column as doubles. Null is NaN, booleans are 0 and 1, and dates are milliseconds since 1970. */
  numbers(name: string): Float64Array {
    const vector = vectorOf(this, name);
    if (vector.type === "string") return castOrThrow(name, vector, "float64").values as Float64Array;
    if (vector.type !== "int64") return vector.values;
    const numbers = new Float64Array(this.numRows);
    for (let row = 0; row < numbers.length; row++) numbers[row] = vector.valid[row] ? Number(vector.values[row]) : NaN;
    return numbers;
  }

  /** A column as codes and distinct levels; null is -1. Other types become text. A part may list levels it lacks. */
  categories(name: string): Categories {
    const { values, levels } = withDistinctLevels(cast(vectorOf(this, name), "string") as TextVector);
    return categoriesOf(values, levels);
  }

  /** A column's cells as JavaScript values. */
  values<Name extends keyof C & string>(name: Name): Row<C>[Name][];
  values(name: string): Cell[];
  values(name: string): unknown[] {
    const vector = vectorOf(this, name);
    // Decoding all the levels at once is faster, unless few are needed.
    if (vector.type === "string" && vector.levels.length <= 8 * this.numRows) vector.levels.toArray();
    const cells = new Array<Cell>(this.numRows);
    for (let row = 0; row < cells.length; row++) cells[row] = cellAt(vector, row);
    return cells;
  }

  /** An object for each row. Convenient, but slow and large: meant for small tables. */
  rows(): Row<C>[] {
    const columns = Object.keys(this.columns).map((name) => [name, this.values(name)] as const);
    return Array.from(
      { length: this.numRows },
      (_, row) => Object.fromEntries(columns.map(([name, cells]) => [name, cells[row]])) as Row<C>,
    );
  }

  head(count: number): Frame<C> {
    return this.slice(0, count);
  }

  /** The rows from `start` up to `end`, as in `Array.prototype.slice`. */
  slice(start: number, end: number = this.numRows): Frame<C> {
    const { numRows, columns } = this;
    const [from, to] = [start, end].map((row) => Math.min(Math.max(row < 0 ? numRows + row : row, 0), numRows));
    const read: FrameSource["read"] = (name, start, end) => this[SOURCE].read(name, from + start, from + end);
    return new Frame({ numRows: Math.max(to - from, 0), columns, read });
  }

  /** The rows whose number passes `keep`. */
  filter(keep: (row: number) => unknown): Frame<C> {
    return this.take(rowsWhere(this.numRows, keep));
  }

  /** The rows with these numbers, in this order. */
  take(rows: ArrayLike<number>): Frame<C> {
    const taken = new Int32Array(rows);
    const stray = taken.find((row) => row < 0 || row >= this.numRows);
    if (stray !== undefined) throw new RangeError(`Cannot take row ${stray} of ${this.numRows} rows.`);
    const read: FrameSource["read"] = (name, start, end) => takeRows(vectorOf(this, name), taken.subarray(start, end));
    return new Frame({ numRows: taken.length, columns: this.columns, read });
  }

  /** Only these columns, in this order. */
  select(names: readonly string[]): Frame {
    requireColumns(this.columns, names, "The table");
    const columns = Object.fromEntries(names.map((name) => [name, this.columns[name]]));
    return new Frame({ numRows: this.numRows, columns, read: (...range) => this[SOURCE].read(...range) });
  }

  /** With columns added or replaced. */
  with(added: { readonly [name: string]: ColumnData }): Frame {
    const vectors = new Map(Object.entries(added).map(([name, data]) => [name, vectorFrom(name, data)]));
    return withVectors(this[SOURCE], vectors);
  }
}

export function vectorOf(frame: Frame, name: string): Vector {
  requireColumns(frame.columns, [name], "The table");
  return frame[SOURCE].read(name, 0, frame.numRows);
}

export function frameOf(vectors: ReadonlyMap<string, Vector>, numRows?: number): Frame {
  const [first] = vectors.values();
  return withVectors({ numRows: numRows ?? first?.values.length ?? 0, columns: {} }, vectors);
}

function withVectors(
  base: Pick<FrameSource, "numRows" | "columns"> & Partial<FrameSource>,
  vectors: ReadonlyMap<string, Vector>,
): Frame {
  const { numRows } = base;
  for (const [name, { values: { length } }] of vectors) {
    if (length !== numRows) {
      throw new QuiverError(`Column "${name}" has ${length} cells, but the table has ${numRows} rows.`);
    }
  }
  const columns = { ...base.columns, ...Object.fromEntries([...vectors].map(([name, { type }]) => [name, type])) };
  const read: FrameSource["read"] = (name, start, end) =>
    vectors.has(name) ? sliceVector(vectors.get(name)!, start, end) : base.read!(name, start, end);
  return new Frame({ numRows, columns, read });
}

export function requireColumns(columns: Columns, names: readonly string[], subject: string): void {
  const missing = names.find((name) => !Object.hasOwn(columns, name));
  if (missing === undefined) return;
  const present = Object.keys(columns);
  const hint = didYouMean(missing, present) || ` It has: ${listNames(present)}.`;
  throw new QuiverError(`${subject} has no column "${missing}".${hint}`);
}

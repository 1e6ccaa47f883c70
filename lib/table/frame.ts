import { QuiverError } from "../base/errors.ts";
import { didYouMean, listNames } from "../base/text/suggest.ts";
import { cast, castOrThrow } from "./cast/cast.ts";
import { type Categories, categoriesOf, type ColumnData, vectorFrom } from "./column-data.ts";
import { fieldOf, lenientText, nearestNumbers } from "./cast/packed.ts";
import type { AnyCell, Cell, CellOf, Columns, PlainType } from "./columns.ts";
import { type Origin, slicedOrigin, takenOrigin } from "./copying/origin.ts";
import { shapeOf } from "./types/names.ts";
import { nearestPlain } from "./types/shape.ts";
import { orderedRecord } from "./ordered.ts";
import { REPEATS, type Repeats } from "./repeats/find-repeats.ts";
import { repeatsIn } from "./repeats/in-batches.ts";
import { firstOutside, rowsWhere, sliceVector, takeRows } from "./reshape.ts";
import { cellAt, isPacked, NULL_CODE, type TextVector, type Vector, withDistinctLevels } from "./vector.ts";

/** A column whose type is not declared counts as a plain one, as most are. */
export type Row<C extends Columns> = {
  -readonly [Name in keyof C]: string extends Name ? Cell : CellOf<C[Name]> | null;
};

/** Where a frame's cells come from. */
export interface FrameSource {
  readonly numRows: number;
  readonly columns: Columns;
  read(name: string, start: number, end: number): Vector;
  /** Present if its cells are those of a file that will stay, from which they can be copied as they are stored. */
  readonly origin?: () => Origin;
}

/** Gives Quiver's own modules a frame's source, which is no part of the public API. */
export const SOURCE = Symbol("source");

/** Rows and columns: a whole table, or a part of one. A column is read only when it is asked for. */
export class Frame<out C extends Columns = Columns> {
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

  /** The columns' names, in order. */
  get names(): string[] {
    return Object.keys(this.columns);
  }

  /** A column as doubles. Null is NaN, booleans are 0 and 1, and dates are milliseconds since 1970. */
  numbers(name: string): Float64Array {
    const vector = vectorOf(this, name);
    if (vector.type === "string") {
      return castOrThrow(name, vector, holdsIsoDates(vector) ? "timestamp" : "float64").values as Float64Array;
    }
    if (isPacked(vector)) return nearestNumbers(vector) ?? castOrThrow(name, vector, "float64").values as Float64Array;
    if (vector.type !== "int64") return vector.values;
    const numbers = new Float64Array(this.numRows);
    for (let row = 0; row < numbers.length; row++) numbers[row] = vector.valid[row] ? Number(vector.values[row]) : NaN;
    return numbers;
  }

  /** A column as codes and distinct levels; null is -1. Other types become text. A part may list levels it lacks. */
  categories(name: string): Categories {
    const vector = vectorOf(this, name);
    const { values, levels } = withDistinctLevels(
      isPacked(vector) ? lenientText(vector) : cast(vector, "string") as TextVector,
    );
    return categoriesOf(values, levels);
  }

  /** A column's cells as JavaScript values. Give those of an undeclared column a type with `values<number[]>(name)`. */
  values<Name extends keyof C & string>(name: Name): Row<C>[Name][];
  values<Value extends AnyCell = Cell>(name: string): (NoInfer<Value> | null)[];
  values(name: string): unknown[] {
    const vector = vectorOf(this, name);
    // Decoding all the levels at once is faster, unless few are needed.
    if (vector.type === "string" && vector.levels.length <= 8 * this.numRows) vector.levels.toArray();
    const cells = new Array<AnyCell>(this.numRows);
    for (let row = 0; row < cells.length; row++) cells[row] = cellAt(vector, row);
    return cells;
  }

  /** An object for each row. Convenient, but slow and large: meant for small tables. */
  rows(): Row<C>[] {
    const columns = this.names.map((name) => [name, this.values(name)] as const);
    return Array.from(
      { length: this.numRows },
      (_, row) => orderedRecord(columns.map(([name, cells]) => [name, cells[row]])) as Row<C>,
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
    const origin = changedOrigin(this[SOURCE], (origin) => slicedOrigin(origin, from, to));
    return new Frame({ numRows: Math.max(to - from, 0), columns, read, origin });
  }

  /** The rows whose number passes `keep`. */
  filter(keep: (row: number) => unknown): Frame<C> {
    return taking(this, rowsWhere(this.numRows, keep), { isInOrder: true });
  }

  /** The rows with these numbers, in this order. */
  take(rows: ArrayLike<number>): Frame<C> {
    const taken = new Int32Array(rows);
    const stray = firstOutside(taken, 0, this.numRows);
    if (stray !== undefined) throw new RangeError(`Cannot take row ${stray} of ${this.numRows} rows.`);
    return taking(this, taken, { isInOrder: false });
  }

  /** Only these columns, in this order. */
  select(names: readonly string[]): Frame {
    requireColumns(this.columns, names, "The table");
    const columns = orderedRecord(names.map((name) => [name, this.columns[name]]));
    const { numRows, origin } = this[SOURCE];
    return new Frame({ numRows, columns, read: (...range) => this[SOURCE].read(...range), origin });
  }

  /** With columns added or replaced. */
  with(added: { readonly [name: string]: ColumnData }): Frame {
    const vectors = new Map(Object.entries(added).map(([name, data]) => [name, vectorFrom(name, data)]));
    return withVectors(this[SOURCE], vectors);
  }

  [REPEATS](column: string): Repeats {
    return repeatsIn([vectorOf(this, column)], this.numRows);
  }
}

function taking<C extends Columns>(frame: Frame<C>, rows: Int32Array, { isInOrder }: { isInOrder: boolean }): Frame<C> {
  const read: FrameSource["read"] = (name, start, end) => takeRows(vectorOf(frame, name), rows.subarray(start, end));
  const origin = changedOrigin(frame[SOURCE], (origin) => takenOrigin(origin, rows, isInOrder));
  return new Frame({ numRows: rows.length, columns: frame.columns, read, origin });
}

/** JSON has no type for dates, so they come as such text. The first value tells, as the others must then fit. */
function holdsIsoDates({ values, levels }: TextVector): boolean {
  const first = values.find((code) => code !== NULL_CODE && levels.at(code) !== "");
  return first !== undefined && /^\d{4}-\d\d-\d\d/.test(levels.at(first));
}

export function vectorOf(frame: Frame, name: string): Vector {
  const field = Object.hasOwn(frame.columns, name) ? undefined : structField(frame, name);
  if (field) return field;
  requireColumns(frame.columns, [name], "The table");
  return frame[SOURCE].read(name, 0, frame.numRows);
}

/** The plain type that comes nearest to a column's, for a model to learn from. Lists, maps and structs have none. */
export function plainTypeOf(frame: Frame, name: string): PlainType | undefined {
  requireColumns(frame.columns, [name], "The table");
  return nearestPlain(shapeOf(frame.columns[name]));
}

/** `a.b` is the field `b` of the struct column `a`. */
export function structField(frame: Frame, name: string): Vector | undefined {
  const column = frame.names.find((column) =>
    name.startsWith(`${column}.`) && frame.columns[column].startsWith("struct")
  );
  return column === undefined ? undefined : fieldOf(vectorOf(frame, column), name.slice(column.length + 1));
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
  const columns = orderedRecord([
    ...Object.entries(base.columns),
    ...[...vectors].map(([name, { type }]) => [name, type] as const),
  ]);
  const read: FrameSource["read"] = (name, start, end) =>
    vectors.has(name) ? sliceVector(vectors.get(name)!, start, end) : base.read!(name, start, end);
  const origin = changedOrigin(base, (origin) => ({ ...origin, replaced: [...origin.replaced, ...vectors.keys()] }));
  return new Frame({ numRows, columns, read, origin });
}

function changedOrigin({ origin }: Partial<FrameSource>, change: (origin: Origin) => Origin): FrameSource["origin"] {
  return origin && (() => change(origin()));
}

export function requireColumns(columns: Columns, names: readonly string[], subject: string): void {
  const missing = names.find((name) => !Object.hasOwn(columns, name));
  if (missing === undefined) return;
  const present = Object.keys(columns);
  const hint = didYouMean(missing, present) || ` It has: ${listNames(present)}.`;
  throw new QuiverError(`${subject} has no column "${missing}".${hint}`);
}

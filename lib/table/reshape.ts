import type { ColumnType } from "./columns.ts";
import { type Strings, StringsBuilder, viewOf } from "./strings.ts";
import {
  type CodedVector,
  type Int64Vector,
  isCoded,
  NULL_CODE,
  nullVector,
  type NumberVector,
  type Vector,
} from "./vector.ts";

/** A run of a column's cells that is fetched when needed. */
export interface Piece {
  readonly length: number;
  load(): Vector;
  /** The levels alone, where they are cheaper to fetch than the cells. */
  levels?(): Strings;
}

export function sliceVector(vector: Vector, start: number, end: number): Vector {
  if (isCoded(vector)) return { ...vector, values: vector.values.subarray(start, end) };
  if (vector.type !== "int64") {
    return { type: vector.type, values: vector.values.subarray(start, end), nans: vector.nans?.subarray(start, end) };
  }
  return { type: "int64", values: vector.values.subarray(start, end), valid: vector.valid.subarray(start, end) };
}

/** The cells at these rows. A row of -1 gives null. */
export function takeRows(vector: Vector, rows: Int32Array): Vector {
  const { length } = rows;
  if (isCoded(vector)) {
    const values = new Int32Array(length);
    for (let i = 0; i < length; i++) values[i] = rows[i] < 0 ? NULL_CODE : vector.values[rows[i]];
    return { ...vector, values };
  }
  if (vector.type === "int64") {
    const values = new BigInt64Array(length);
    const valid = new Uint8Array(length);
    for (let i = 0; i < length; i++) {
      if (rows[i] < 0) continue;
      values[i] = vector.values[rows[i]];
      valid[i] = vector.valid[rows[i]];
    }
    return { type: "int64", values, valid };
  }
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = rows[i] < 0 ? NaN : vector.values[rows[i]];
  const { type, nans } = vector;
  return { type, values, nans: nans && Uint8Array.from(rows, (row) => nans[row]) };
}

/** The numbers of the rows that pass `keep`. */
export function rowsWhere(length: number, keep: (row: number) => unknown): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (keep(row)) rows[count++] = row;
  return rows.subarray(0, count);
}

/** Rows `start` to `end` of a column, loading only the pieces that hold them. */
export function readRange(type: ColumnType, pieces: readonly Piece[], start: number, end: number): Vector {
  const parts: Vector[] = [];
  let first = 0;
  for (const piece of pieces) {
    if (first >= end) break;
    if (first + piece.length > start) parts.push(sliceVector(piece.load(), Math.max(start - first, 0), end - first));
    first += piece.length;
  }
  return parts.length === 1 ? parts[0] : concatenate(type, parts);
}

function concatenate(type: ColumnType, parts: readonly Vector[]): Vector {
  if (parts.length === 0) return nullVector(type, 0);
  const length = parts.reduce((sum, part) => sum + part.values.length, 0);
  if (type === "int64") {
    const wide = parts as Int64Vector[];
    const values = joined(new BigInt64Array(length), wide.map((part) => part.values));
    return { type, values, valid: joined(new Uint8Array(length), wide.map((part) => part.valid)) };
  }
  const arrays = parts.map((part) => part.values as ArrayLike<number>);
  if (!isCoded(parts[0])) {
    const numbers = parts as NumberVector[];
    const nans = numbers.some(({ nans }) => nans)
      ? joined(new Uint8Array(length), numbers.map(({ nans, values }) => nans ?? new Uint8Array(values.length)))
      : undefined;
    return { type: parts[0].type as NumberVector["type"], values: joined(new Float64Array(length), arrays), nans };
  }
  const texts = parts as CodedVector[];
  const [levels = texts[0].levels, other] = new Set(
    texts.map((part) => part.levels).filter(({ length }) => length > 0),
  );
  return other ? levelPerRow(texts) : { ...texts[0], values: joined(new Int32Array(length), arrays), levels };
}

function joined<Item, Target extends { set(items: ArrayLike<Item>, at: number): void }>(
  target: Target,
  arrays: readonly ArrayLike<Item>[],
): Target {
  arrays.reduce((at, array) => (target.set(array, at), at + array.length), 0);
  return target;
}

/** Joins text so that level `i` is row `i`, and empty for a null: the layout of Arrow's plain strings. */
export function levelPerRow<Coded extends CodedVector>(parts: readonly Coded[]): Coded {
  const cells = new StringsBuilder();
  const codes = new Int32Array(parts.reduce((sum, part) => sum + part.values.length, 0));
  for (const { values, levels: { bytes, offsets } } of parts) {
    const source = viewOf(bytes);
    for (let row = 0; row < values.length; row++) {
      const level = values[row];
      if (level === NULL_CODE) codes[cells.push(source, 0, 0)] = NULL_CODE;
      else codes[cells.length] = cells.push(source, offsets[level], offsets[level + 1]);
    }
  }
  return { ...parts[0], values: codes, levels: cells.finish() };
}

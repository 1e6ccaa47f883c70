import type { ColumnType } from "./columns.ts";
import { checkTextSize, Strings, viewOf } from "./strings.ts";
import {
  type CodedVector,
  type Int64Vector,
  isCoded,
  NULL_CODE,
  nullVector,
  type NumberVector,
  type Vector,
} from "./vector.ts";

const BYTES_WORTH_A_CALL = 128;

export type CodeArray = Int8Array | Int16Array | Int32Array;

/** A run of a column's cells that is fetched when needed. */
export interface Piece {
  readonly length: number;
  load(): Vector;
  /** The levels alone, where they are cheaper to fetch than the cells. */
  levels?(): Strings;
  /** The codes alone, as narrow as they were kept. */
  codes?(): CodeArray;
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
  if (isCoded(vector)) return { ...vector, values: takeCodes(vector.values, rows) };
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
  const { type, values, nans } = vector;
  return { type, values: takeNumbers(values, rows), nans: nans && Uint8Array.from(rows, (row) => nans[row]) };
}

function takeCodes(codes: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = rows[i] < 0 ? NULL_CODE : codes[rows[i]];
  return taken;
}

function takeNumbers(numbers: Float64Array, rows: Int32Array): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = rows[i] < 0 ? NaN : numbers[rows[i]];
  return taken;
}

/** The numbers of the rows that pass `keep`. */
export function rowsWhere(length: number, keep: (row: number) => unknown): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (keep(row)) rows[count++] = row;
  return rows.subarray(0, count);
}

/** The first number that is below `least`, or not below `limit`. */
export function firstOutside(numbers: Int32Array, least: number, limit: number): number | undefined {
  for (let at = 0; at < numbers.length; at++) if (numbers[at] < least || numbers[at] >= limit) return numbers[at];
}

/** Rows `start` to `end` of a column, loading only the pieces that hold them. */
export function readRange(type: ColumnType, pieces: readonly Piece[], start: number, end: number): Vector {
  const parts = readParts(pieces, start, end);
  return parts.length === 1 ? parts[0] : concatenate(type, parts);
}

export function readParts(pieces: readonly Piece[], start: number, end: number): Vector[] {
  const parts: Vector[] = [];
  let first = 0;
  for (const piece of pieces) {
    if (first >= end) break;
    if (first + piece.length > start) parts.push(sliceVector(piece.load(), Math.max(start - first, 0), end - first));
    first += piece.length;
  }
  return parts;
}

export function concatenate(type: ColumnType, parts: readonly Vector[]): Vector {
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
  const codes = new Int32Array(parts.reduce((sum, part) => sum + part.values.length, 0));
  const ends = new Int32Array(codes.length + 1);
  parts.reduce((first, part) => layOut(part, codes, ends, first), 0);
  const bytes = new Uint8Array(ends[codes.length]);
  parts.reduce((at, part) => copyLevels(part, bytes, at), 0);
  return { ...parts[0], values: codes, levels: new Strings(bytes, ends) };
}

/** Returns the row after the part's last. */
function layOut(
  { values, levels: { offsets } }: CodedVector,
  codes: Int32Array,
  ends: Int32Array,
  row: number,
): number {
  let end = ends[row];
  for (let at = 0; at < values.length; at++, row++) {
    const level = values[at];
    if (level !== NULL_CODE) end += offsets[level + 1] - offsets[level];
    codes[row] = level === NULL_CODE ? NULL_CODE : row;
    ends[row + 1] = end;
  }
  checkTextSize(end);
  return row;
}

/** Rows whose levels follow each other, as with ids, are copied at once. Returns where the bytes end. */
export function copyLevels(
  { values, levels: { bytes, offsets } }: CodedVector,
  target: Uint8Array,
  to: number,
): number {
  const [source, view] = [viewOf(bytes), viewOf(target)];
  for (let row = 0; row < values.length;) {
    const level = values[row++];
    if (level === NULL_CODE) continue;
    const following = countRising(values, row, level + 1);
    row += following;
    let start = offsets[level];
    const end = offsets[level + following + 1];
    if (end - start > BYTES_WORTH_A_CALL) {
      target.set(bytes.subarray(start, end), to);
      to += end - start;
      continue;
    }
    for (; start + 4 <= end; start += 4, to += 4) view.setInt32(to, source.getInt32(start, true), true);
    while (start < end) target[to++] = bytes[start++];
  }
  return to;
}

/** How many values from `first` on are `from`, `from` + 1 and so on. */
function countRising(values: Int32Array, first: number, from: number): number {
  let count = 0;
  while (first + count < values.length && values[first + count] === from + count) count++;
  return count;
}

import { type AnyCell, type ColumnType, isPlain, type PackedType, type PlainType } from "./columns.ts";
import { Dictionary } from "./dictionary.ts";
import { Strings, StringsBuilder, viewOf } from "./strings.ts";
import { dayText, FURTHEST_MS } from "./text/clock.ts";
import { DAY_MS } from "./text/day.ts";
import { shapeOf } from "./types/names.ts";
import { ByteReader, ByteWriter, type Exact, pack, unpack } from "./types/packing.ts";
import { cellOf, shortestFloat32, textOf } from "./types/showing.ts";

export type { Cell } from "./columns.ts";
export { DAY_MS };

/** The code of a null in a text column. */
export const NULL_CODE = -1;

/** Booleans are 0 and 1, dates and timestamps are milliseconds since 1970, and null is NaN. */
export interface NumberVector {
  readonly type: Exclude<PlainType, "string" | "int64">;
  readonly values: Float64Array;
  /** 1 where a NaN is the value itself, as a file may hold it, and not a null. */
  readonly nans?: Uint8Array;
}

export interface Int64Vector {
  readonly type: "int64";
  readonly values: BigInt64Array;
  /** 0 where the cell is null. */
  readonly valid: Uint8Array;
}

/** Each value is an index into `levels`, so that work on text is done once a level and not once a row. */
export interface TextVector {
  readonly type: "string";
  readonly values: Int32Array;
  readonly levels: Strings;
}

/** A column of any other type. It is laid out as text is, and each level is a packed value. */
export interface PackedVector {
  readonly type: PackedType;
  readonly values: Int32Array;
  readonly levels: Strings;
}

export type CodedVector = TextVector | PackedVector;

/** Consecutive cells of one column, in memory. */
export type Vector = NumberVector | Int64Vector | TextVector | PackedVector;

export function isCoded(vector: Vector): vector is CodedVector {
  return "levels" in vector;
}

export function isPacked(vector: Vector): vector is PackedVector {
  return "levels" in vector && vector.type !== "string";
}

/** `write` packs a row's value, or returns false for a null. */
export function packedVector(
  type: PackedType,
  length: number,
  write: (row: number, to: ByteWriter) => boolean,
): PackedVector {
  const to = new ByteWriter();
  const [values, offsets] = [new Int32Array(length), new Int32Array(length + 1)];
  for (let row = 0; row < length; row++) {
    values[row] = write(row, to) ? row : NULL_CODE;
    offsets[row + 1] = to.length;
  }
  return { type, values, levels: new Strings(to.finish(), offsets) };
}

/** A row whose value is undefined is null too. */
export function vectorOfExact(type: PackedType, length: number, at: (row: number) => Exact | undefined): PackedVector {
  const shape = shapeOf(type);
  return packedVector(type, length, (row, to) => {
    const value = at(row) ?? null;
    if (value !== null) pack(shape, value, to);
    return value !== null;
  });
}

export function exactAt({ type, values, levels }: PackedVector, row: number): Exact {
  return values[row] === NULL_CODE
    ? null
    : unpack(shapeOf(type), new ByteReader(levels.bytes, levels.offsets[values[row]]));
}

export function nullVector(type: ColumnType, length: number): Vector {
  if (type === "string" || !isPlain(type)) {
    return { type, values: new Int32Array(length).fill(NULL_CODE), levels: Strings.from([]) } as CodedVector;
  }
  if (type === "int64") return { type, values: new BigInt64Array(length), valid: new Uint8Array(length) };
  return { type, values: new Float64Array(length).fill(NaN) };
}

export function textVector(length: number, textAt: (row: number) => string | null): TextVector {
  const levels = new StringsBuilder();
  const known = new Map<string, number>();
  const values = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    const text = textAt(row);
    let code = text === null ? NULL_CODE : known.get(text);
    if (code === undefined) {
      code = levels.pushText(text!);
      // A map is slow when huge, and levels may repeat.
      if (known.size < 65_536) known.set(text!, code);
    }
    values[row] = code;
  }
  return { type: "string", values, levels: levels.finish() };
}

export function isNull(vector: Vector, row: number): boolean {
  if (isCoded(vector)) return vector.values[row] === NULL_CODE;
  return vector.type === "int64" ? vector.valid[row] === 0 : Number.isNaN(vector.values[row]) && !vector.nans?.[row];
}

export function isAllNull(vector: Vector): boolean {
  if (isCoded(vector)) return areNullCodes(vector.values);
  for (let row = 0; row < vector.values.length; row++) if (!isNull(vector, row)) return false;
  return true;
}

function areNullCodes(codes: Int32Array): boolean {
  for (let row = 0; row < codes.length; row++) if (codes[row] !== NULL_CODE) return false;
  return true;
}

export function cellAt(vector: Vector, row: number): AnyCell {
  if (isNull(vector, row)) return null;
  if (isPacked(vector)) return cellOf(shapeOf(vector.type), exactAt(vector, row));
  if (vector.type === "string") return vector.levels.at(vector.values[row]);
  if (vector.type === "date" || vector.type === "timestamp") {
    return Math.abs(vector.values[row]) > FURTHEST_MS ? textAt(vector, row) : new Date(vector.values[row]);
  }
  return vector.type === "bool" ? vector.values[row] === 1 : vector.values[row];
}

/** A cell as text that reads back to the same value. */
export function textAt(vector: Vector, row: number): string | null {
  if (isNull(vector, row)) return null;
  if (isPacked(vector)) return textOf(shapeOf(vector.type), exactAt(vector, row)!);
  if (vector.type === "float32") return shortestFloat32(vector.values[row]);
  if (vector.type === "date") return dayText(vector.values[row] / DAY_MS);
  if (vector.type !== "timestamp") return String(cellAt(vector, row));
  const ms = vector.values[row];
  return Math.abs(ms) > FURTHEST_MS
    ? textOf(shapeOf("timestamp"), BigInt(ms))
    : new Date(ms).toISOString().replace(/(\.000)?Z/, "");
}

/** The same cells, with no level that occurs twice. */
export function withDistinctLevels(vector: TextVector): TextVector {
  if (vector.levels.distinct) return vector;
  const dictionary = new Dictionary();
  return { type: "string", values: recode(vector, dictionary), levels: dictionary.strings.finish(true) };
}

/**
 * The cells' codes in `dictionary`, which gains the new ones in row order. `known` remembers levels between calls.
 */
export function recode(
  { values, levels }: TextVector,
  dictionary: Dictionary,
  known: Int32Array = new Int32Array(levels.length + 1),
  codes: Int32Array = new Int32Array(values.length),
): Int32Array {
  const { offsets, bytes: { length: size } } = levels;
  const source = viewOf(levels.bytes);
  // Levels are shifted by one and codes by two, so that null needs no branch and 0 means not yet known.
  known[NULL_CODE + 1] = NULL_CODE + 2;
  for (let row = 0; row < values.length; row++) {
    row = translateKnown(values, known, codes, row);
    if (row === values.length) break;
    const [start, end] = [offsets[values[row]], offsets[values[row] + 1]];
    codes[row] = dictionary.codeOf(source, start, end, size);
    known[values[row] + 1] = codes[row] + 2;
  }
  return codes;
}

/** Returns the first row from `row` on whose level is not known. With no call in it, this loop stays tight. */
function translateKnown(values: Int32Array, known: Int32Array, codes: Int32Array, row: number): number {
  for (; row < values.length; row++) {
    const code = known[values[row] + 1];
    if (code === 0) break;
    codes[row] = code - 2;
  }
  return row;
}

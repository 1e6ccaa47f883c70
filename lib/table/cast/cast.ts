import { QuiverError } from "../../base/errors.ts";
import { preview } from "../../base/json.ts";
import { castFromPacked, castToPacked } from "./packed.ts";
import { type ColumnType, isPlain, type PlainType } from "../columns.ts";
import { rowsWhere, takeRows } from "../reshape.ts";
import { isRowNumbers } from "../row-numbers.ts";
import { parseStrings, type Spelling } from "../text/parse.ts";
import {
  DAY_MS,
  type Int64Vector,
  isNull,
  isPacked,
  nullVector,
  type NumberVector,
  textAt,
  textVector,
  type Vector,
} from "../vector.ts";

const EXPECTED: Record<PlainType, string> = {
  string: "text",
  bool: "true or false",
  int32: "a whole number of 32 bits",
  int64: "an exact whole number of 64 bits",
  float32: "a number within the range of float32",
  float64: "a number",
  date: "a date",
  timestamp: "a date or time",
};

/** What a cell must be to fit a type, for messages. */
export function expected(type: ColumnType): string {
  return isPlain(type) ? EXPECTED[type] : `a value of the type ${type}`;
}

/** Converts a column. A cell that does not fit becomes null: `lostRows` finds those. */
export function cast(vector: Vector, type: ColumnType, spelling: Spelling = {}): Vector {
  if (vector.type === type) return vector;
  const { length } = vector.values;
  if (!isPlain(type)) return castToPacked(vector, type, spelling);
  if (isPacked(vector)) return cast(castFromPacked(vector, type), type, spelling);
  if (type === "string") return textVector(length, (row) => textAt(vector, row));
  if (vector.type === "string") {
    const parsed = cast(parseStrings(vector.levels, type, spelling), type);
    return isRowNumbers(vector.values) && length === vector.levels.length ? parsed : takeRows(parsed, vector.values);
  }
  if (isTemporal(vector.type) !== isTemporal(type)) return nullVector(type, length);
  const numbers = vector.type === "int64" ? exactNumbers(vector) : vector.values;
  if (type === "int64") return exactIntegers(numbers);
  const nans = type.startsWith("float") && vector.type !== "int64" ? vector.nans : undefined;
  return { type, values: type === "float64" || type === "timestamp" ? numbers : numbers.map(FIT[type]), nans };
}

/** The rows that had a value before a cast and have none after it. */
export function lostRows(before: Vector, after: Vector): Int32Array {
  const hasNoNulls = after.values instanceof Float64Array && !after.values.includes(NaN);
  const length = before === after || hasNoNulls ? 0 : before.values.length;
  return rowsWhere(length, (row) => isNull(after, row) && !isNull(before, row));
}

/** Casts without loss, or names the first value that does not fit. `firstRow` is where the vector starts in its table. */
export function castOrThrow(name: string, vector: Vector, type: ColumnType, firstRow = 0): Vector {
  const result = cast(vector, type);
  const row = lostRows(vector, result).find((row) => textAt(vector, row) !== "");
  if (row === undefined) return result;
  throw new QuiverError(
    `Column "${name}" must be ${type}, but row ${firstRow + row + 1} holds the ${vector.type} ` +
      `${preview(textAt(vector, row))}, which does not convert without loss. Fix the value or declare another type.`,
  );
}

export function isTemporal(type: ColumnType): boolean {
  return type === "date" || type.startsWith("timestamp");
}

const FIT: Record<Exclude<NumberVector["type"], "float64" | "timestamp">, (value: number) => number> = {
  bool: (value) => value === 0 || value === 1 ? value : NaN,
  int32: (value) => (value | 0) === value ? value : NaN,
  // Declaring float32 asks for rounding, but not for overflow.
  float32: (value) => Number.isFinite(Math.fround(value)) === Number.isFinite(value) ? Math.fround(value) : NaN,
  date: (ms) => ms % DAY_MS === 0 ? ms : NaN,
};

function exactNumbers({ values, valid }: Int64Vector): Float64Array {
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const number = Number(values[row]);
    numbers[row] = valid[row] && (Number.isSafeInteger(number) || BigInt(number) === values[row]) ? number : NaN;
  }
  return numbers;
}

/** A double beyond 2^53 has already lost digits, so it is no exact integer. */
function exactIntegers(numbers: Float64Array): Int64Vector {
  const values = new BigInt64Array(numbers.length);
  const valid = new Uint8Array(numbers.length);
  for (let row = 0; row < numbers.length; row++) {
    if (!Number.isSafeInteger(numbers[row])) continue;
    values[row] = BigInt(numbers[row]);
    valid[row] = 1;
  }
  return { type: "int64", values, valid };
}

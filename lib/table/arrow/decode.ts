import type { DataType, Date_, Dictionary, Float, Int, Timestamp } from "apache-arrow";
import type { ColumnType } from "../columns.ts";
import { Strings } from "../strings.ts";
import { DAY_MS, NULL_CODE, type NumberVector, type Vector } from "../vector.ts";
import { arrow } from "./library.ts";

/** One column of one record batch, as stored. */
export interface StoredColumn {
  readonly length: number;
  /** A bit for each row, set unless it is null. Absent when none is. */
  readonly validity?: Uint8Array;
  /** The buffers after the validity bits. */
  readonly buffers: readonly ArrayBuffer[];
}

/** The column type that holds an Arrow type's values, if they can be decoded here. */
export function columnTypeOf(type: DataType): ColumnType | undefined {
  const { DataType, DateUnit, Precision } = arrow();
  if (DataType.isDictionary(type)) return isText(type.dictionary) && type.indices.bitWidth < 64 ? "string" : undefined;
  if (isText(type)) return "string";
  if (DataType.isBool(type)) return "bool";
  if (DataType.isDate(type)) return (type as Date_).unit === DateUnit.DAY ? "date" : undefined;
  if (DataType.isTimestamp(type)) return (type as Timestamp).timezone ? undefined : "timestamp";
  if (DataType.isFloat(type)) {
    const { precision } = type as Float;
    return precision === Precision.HALF ? undefined : precision === Precision.SINGLE ? "float32" : "float64";
  }
  if (!DataType.isInt(type)) return undefined;
  const bits = (type as Int).bitWidth + ((type as Int).isSigned ? 0 : 1);
  return bits <= 32 ? "int32" : bits <= 64 ? "int64" : undefined;
}

export function isText(type: DataType): boolean {
  return arrow().DataType.isUtf8(type) || arrow().DataType.isLargeUtf8(type);
}

/** `dictionary` is given for a dictionary-encoded column. */
export function decodeColumn(arrowType: DataType, stored: StoredColumn, dictionary?: Strings): Vector {
  const type = columnTypeOf(arrowType)!;
  const { length, buffers: [buffer] } = stored;
  if (type === "string") {
    const values = dictionary
      ? new Int32Array(new (arrowType as Dictionary).indices.ArrayType(buffer, 0, length))
      : rowNumbers(length);
    forEachNull(stored, (row) => values[row] = NULL_CODE);
    return { type, values, levels: dictionary ?? decodeStrings(arrowType, stored) };
  }
  if (type === "int64") {
    const integers: BigInt64Array | Uint32Array = new arrowType.ArrayType(buffer, 0, length);
    const values = integers instanceof BigInt64Array ? integers : BigInt64Array.from(integers, BigInt);
    const valid = new Uint8Array(length).fill(1);
    forEachNull(stored, (row) => (valid[row] = 0, values[row] = 0n));
    return { type, values, valid };
  }
  const values = decodeNumbers(type, arrowType, buffer, length);
  forEachNull(stored, (row) => values[row] = NaN);
  return { type, values };
}

export function decodeStrings(
  type: DataType,
  { length, buffers: [ends, text] }: StoredColumn,
  distinct = false,
): Strings {
  if (length === 0) return Strings.from([]);
  const words = new Int32Array(ends);
  const isWide = arrow().DataType.isLargeUtf8(type);
  const offsets = new Int32Array(length + 1);
  for (let i = 0; i <= length; i++) offsets[i] = words[isWide ? 2 * i : i];
  return new Strings(new Uint8Array(text), offsets, distinct);
}

function decodeNumbers(
  type: NumberVector["type"],
  arrowType: DataType,
  buffer: ArrayBuffer,
  length: number,
): Float64Array {
  if (type === "float64") return new Float64Array(buffer, 0, length);
  const values = new Float64Array(length);
  if (type === "bool") {
    const bits = new Uint8Array(buffer);
    for (let row = 0; row < length; row++) values[row] = bits[row >> 3] >> (row & 7) & 1;
  } else if (type === "timestamp") {
    const ticks = new BigInt64Array(buffer, 0, length);
    // The units are numbered from seconds to nanoseconds.
    const perSecond = 1000n ** BigInt((arrowType as Timestamp).unit);
    const perMs = perSecond / 1000n;
    if (perMs <= 1n) { for (let row = 0; row < length; row++) values[row] = Number(ticks[row]) * (perMs ? 1 : 1000); }
    else for (let row = 0; row < length; row++) values[row] = Number(ticks[row] / perMs);
  } else {
    values.set(new arrowType.ArrayType(buffer, 0, length));
    if (type === "date") { for (let row = 0; row < length; row++) values[row] *= DAY_MS; }
  }
  return values;
}

function rowNumbers(length: number): Int32Array {
  const rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

function forEachNull({ length, validity }: StoredColumn, visit: (row: number) => unknown): void {
  if (!validity) return;
  for (let row = 0; row < length; row++) if ((validity[row >> 3] >> (row & 7) & 1) === 0) visit(row);
}

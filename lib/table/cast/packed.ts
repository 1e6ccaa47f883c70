import { isUtf8 } from "node:buffer";
import { type ColumnType, isPlain, type PackedType, type PlainType } from "../columns.ts";
import { takeRows } from "../reshape.ts";
import { decodeUtf8, type Strings, viewOf } from "../strings.ts";
import { floorDivide, FURTHEST_MS, MS_NANOS, offsetAt } from "../text/clock.ts";
import { DAY_MS } from "../text/day.ts";
import { decimalText } from "../text/decimals.ts";
import { MomentScanner } from "../text/moment-scanner.ts";
import type { Spelling } from "../text/parse.ts";
import { exactOf } from "../types/fitting.ts";
import { shapeOf, typeFor } from "../types/names.ts";
import type { Exact } from "../types/packing.ts";
import { NANOS_PER, type Shape } from "../types/shape.ts";
import {
  cellAt,
  exactAt,
  isPacked,
  NULL_CODE,
  type PackedVector,
  textAt,
  type TextVector,
  textVector,
  type Vector,
  vectorOfExact,
} from "../vector.ts";

const moment = new MomentScanner();

/** A cell that does not fit becomes null. */
export function castToPacked(vector: Vector, type: PackedType, spelling: Spelling): Vector {
  const [from, to] = [shapeOf(vector.type), shapeOf(type)];
  if (vector.type === "string" && vector.levels.length <= vector.values.length) {
    const { levels, values } = vector;
    const exact = (level: number): Exact | undefined =>
      scannedTicks(levels, level, to, spelling) ?? exactOf(to, levels.at(level), spelling);
    return takeRows(vectorOfExact(type, levels.length, exact), values);
  }
  // As text, a zoned time is read by its clock, and a float32 has no more digits than it shows.
  const byText = (from.kind === "timestamp" && from.zone && to.kind === "timestamp" && !to.zone) ||
    (from.kind === "float" && to.kind === "decimal");
  const cellIn = byText ? textAt : cellAt;
  const conventions = vector.type === "string" ? spelling : {};
  return vectorOfExact(type, vector.values.length, (row) => exactOf(to, cellIn(vector, row), conventions));
}

/** The fast path for times in microseconds that need no zone's rules, and lie within the whole numbers of a double. */
function scannedTicks(
  { bytes, offsets }: Strings,
  level: number,
  to: Shape,
  { dateOrder }: Spelling,
): bigint | undefined {
  if (to.kind !== "timestamp" || to.unit !== "us") return undefined;
  if (!moment.scan(bytes, offsets[level], offsets[level + 1], dateOrder) || moment.fine % 1000 !== 0) return undefined;
  const offset = !to.zone ? 0 : moment.offset ?? (to.zone === "UTC" ? 0 : NaN);
  const ms = moment.clock - offset * 60_000;
  return Math.abs(ms) < Number.MAX_SAFE_INTEGER / 1001 ? BigInt(ms * 1000 + moment.fine / 1000) : undefined;
}

/** The column as a plain one from which `type` is cast in turn. `roundingOf` tells what this loses. */
export function castFromPacked(vector: PackedVector, type: PlainType): Vector {
  const { length } = vector.values;
  const shape = storageOf(shapeOf(vector.type));
  if (type === "string") {
    return textVector(length, (row) => shape.kind === "binary" ? utf8At(vector, row) : textAt(vector, row));
  }
  if (shape.kind === "timestamp") {
    const { zone } = shape;
    const times = nearestNumbers(vector)!;
    return {
      type: "timestamp",
      values: zone ? times.map((ms) => Number.isNaN(ms) ? ms : ms + offsetAt(zone, ms)) : times,
    };
  }
  const numbers = type.startsWith("float") && shape.kind !== "int" ? nearestNumbers(vector) : undefined;
  if (numbers) return { type: "float64", values: numbers };
  if (shape.kind === "duration") return textVector(length, (row) => cellAt(vector, row)?.toString() ?? null);
  // A whole number is never rounded.
  if (shape.kind === "int" && type.startsWith("float")) {
    const exact = (value: Exact): number => value !== null && BigInt(Number(value)) === value ? Number(value) : NaN;
    return { type: "float64", values: Float64Array.from(vector.values, (_, row) => exact(exactAt(vector, row))) };
  }
  return castFromPacked(vector, "string");
}

/** Each value as the nearest double, with times and durations in milliseconds. Undefined if it holds no such things. */
export function nearestNumbers(vector: PackedVector): Float64Array | undefined {
  const shape = storageOf(shapeOf(vector.type));
  const each = (convert: (count: bigint) => number | bigint | string): Float64Array =>
    Float64Array.from(
      vector.values,
      (code, row) => code === NULL_CODE ? NaN : Number(convert(exactAt(vector, row) as bigint)),
    );
  if (shape.kind === "int" || shape.kind === "float") return each((count) => count);
  if (shape.kind === "decimal") return each((count) => decimalText(count, shape.scale));
  if (shape.kind === "duration") return each((count) => decimalText(count * NANOS_PER[shape.unit], 6));
  if (shape.kind !== "timestamp") return undefined;
  return wholeMilliseconds(vector, shape) ?? each((count) => floorDivide(count * NANOS_PER[shape.unit], MS_NANOS));
}

/** A column of times without a zone is a plain `timestamp`, whatever its unit, if that loses nothing. */
export function narrowed(vector: Vector): Vector {
  if (!isPacked(vector)) return vector;
  const shape = shapeOf(vector.type);
  const values = shape.kind === "timestamp" && !shape.zone ? wholeMilliseconds(vector, shape) : undefined;
  return values ? { type: "timestamp", values } : vector;
}

function wholeMilliseconds(
  { values, levels: { bytes, offsets } }: PackedVector,
  { unit }: Shape & { kind: "timestamp" },
): Float64Array | undefined {
  const view = viewOf(bytes);
  const times = new Float64Array(values.length).fill(NaN);
  const [ticksPerMs, factor] = unit === "s" ? [1n, 1000] : [MS_NANOS / NANOS_PER[unit], 1];
  const perMs = Number(ticksPerMs);
  for (let row = 0; row < values.length; row++) {
    if (values[row] === NULL_CODE) continue;
    const at = offsets[values[row]];
    // A bigint is slow, and needed only beyond the whole numbers of a double.
    const near = view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    if (Number.isSafeInteger(near)) {
      const whole = Math.trunc(near / perMs);
      if (whole * perMs !== near) return undefined;
      times[row] = whole * factor;
    } else {
      const ticks = view.getBigInt64(at, true);
      if (ticks % ticksPerMs !== 0n) return undefined;
      times[row] = Number(ticks / ticksPerMs) * factor;
    }
    if (Math.abs(times[row]) > FURTHEST_MS) return undefined;
  }
  return times;
}

/** Text for every cell. Binary is read as UTF-8 where it is that, since older Parquet files do not mark their text. */
export function lenientText(vector: PackedVector): TextVector {
  const isBinary = storageOf(shapeOf(vector.type)).kind === "binary";
  return textVector(vector.values.length, (row) => (isBinary ? utf8At(vector, row) : null) ?? textAt(vector, row));
}

function utf8At(vector: PackedVector, row: number): string | null {
  const bytes = exactAt(vector, row) as Uint8Array | null;
  return bytes && isUtf8(bytes) ? decodeUtf8(bytes) : null;
}

function storageOf(shape: Shape): Shape {
  return shape.kind === "extension" ? shape.storage : shape;
}

/** A column for each of a struct's fields. Undefined if it is no struct. */
export function fieldsOf(vector: Vector): [string, Vector][] | undefined {
  const shape = shapeOf(vector.type);
  if (shape.kind !== "struct" || !isPacked(vector)) return undefined;
  const rows = Array.from(vector.values, (_, row) => exactAt(vector, row) as readonly Exact[] | null);
  return shape.fields.map((
    { name, shape },
    at,
  ) => [name, columnOf(typeFor(shape), rows.map((row) => row?.[at] ?? null))]);
}

/** The field at a path such as `b.c`. */
export function fieldOf(vector: Vector, path: string): Vector | undefined {
  for (const [name, field] of fieldsOf(vector) ?? []) {
    const found = path === name ? field : path.startsWith(`${name}.`) && fieldOf(field, path.slice(name.length + 1));
    if (found) return found;
  }
}

/** A column of exact values whose shape has this type. */
export function columnOf(type: ColumnType, cells: readonly Exact[]): Vector {
  if (!isPlain(type)) return vectorOfExact(type, cells.length, (row) => cells[row]);
  if (type === "string") return textVector(cells.length, (row) => cells[row] as string | null);
  if (type === "int64") {
    const values = BigInt64Array.from(cells, (cell) => (cell ?? 0n) as bigint);
    return { type, values, valid: Uint8Array.from(cells, (cell) => cell === null ? 0 : 1) };
  }
  const values = Float64Array.from(cells, (cell) => Number(cell ?? NaN) * (type === "date" ? DAY_MS : 1));
  return {
    type,
    values,
    nans: cells.includes(NaN) ? Uint8Array.from(cells, (cell) => +Number.isNaN(cell)) : undefined,
  };
}

/** JavaScript cells and text as exact values. */
import { Buffer, isUtf8 } from "node:buffer";
import { isPlainObject } from "../../base/json.ts";
import { decodeUtf8 } from "../strings.ts";
import { DAY_NANOS, parseClock, parseNanos } from "../text/clock.ts";
import type { DateOrder } from "../text/dates.ts";
import { decimalUnits } from "../text/decimals.ts";
import { type DecimalMark, plainNumber } from "../text/numbers.ts";
import type { Exact } from "./packing.ts";
import { nanosOf, PreciseDate } from "./precise-date.ts";
import { entryOf, NANOS_PER, type Shape, type ShapeField } from "./shape.ts";
import { INTERVAL_FIELDS } from "./showing.ts";
import { unify } from "./unify.ts";

interface Conventions {
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;
const HEX = /^(0|\\)x([\da-f]{2})*$/i;

/** A cell as a value of a shape, or undefined if it does not fit without loss. */
export function exactOf(shape: Shape, cell: unknown, conventions: Conventions = {}): Exact | undefined {
  if (cell === null || cell === undefined) return null;
  const units = (scale: number): bigint | undefined => {
    const plain = typeof cell === "object" ? undefined : plainNumber(String(cell), textOnly(cell, conventions.decimal));
    return plain === undefined ? undefined : decimalUnits(plain, scale);
  };
  switch (shape.kind) {
    case "null":
      return undefined;
    case "bool":
      return typeof cell === "boolean" ? cell : cell === "true" ? true : cell === "false" ? false : undefined;
    case "string":
      if (cell instanceof Uint8Array) return isUtf8(cell) ? decodeUtf8(cell) : undefined;
      return cell instanceof Date ? cell.toISOString() : typeof cell === "object" ? undefined : String(cell);
    case "binary":
      if (typeof cell === "string" && HEX.test(cell)) return sized(Buffer.from(cell.slice(2), "hex"), shape.size);
      return sized(typeof cell === "string" ? Buffer.from(cell) : cell, shape.size);
    case "uuid":
      return sized(
        typeof cell === "string" && UUID.test(cell) ? Buffer.from(cell.replaceAll("-", ""), "hex") : cell,
        16,
      );
    case "int":
      // A double beyond 2^53 has already lost digits.
      if (typeof cell === "number" && !Number.isSafeInteger(cell)) return undefined;
      return within(units(0), shape.bits, shape.signed);
    case "float":
      return floatOf(cell, shape.bits);
    case "decimal": {
      const [value, limit] = [units(shape.scale), 10n ** BigInt(shape.precision)];
      return value !== undefined && value < limit && value > -limit ? value : undefined;
    }
    case "date":
    case "timestamp": {
      const zone = shape.kind === "timestamp" ? shape.zone : undefined;
      const nanos = isDate(cell) ? nanosOf(cell) : parseNanos(String(cell), conventions.dateOrder, zone);
      return ticksOf(nanos, shape.kind === "timestamp" ? NANOS_PER[shape.unit] : DAY_NANOS);
    }
    case "time": {
      const nanos = parseClock(String(cell));
      return nanos !== undefined && nanos >= 0n && nanos <= DAY_NANOS
        ? ticksOf(nanos, NANOS_PER[shape.unit])
        : undefined;
    }
    case "duration":
      return ticksOf(parseClock(String(cell)) ?? units(6), NANOS_PER[shape.unit]);
    case "extension":
      return exactOf(shape.storage, cell, conventions);
    case "union": {
      const values = shape.fields.map((field) => exactOf(field.shape, cell));
      const alike = shape.fields.findIndex((field, at) => values[at] !== undefined && isLike(field.shape, cell));
      const field = alike < 0 ? values.findIndex((value) => value !== undefined) : alike;
      return field < 0 ? undefined : [field, values[field]!];
    }
    case "interval": {
      const parts = exactOf(INTERVAL_FIELDS, cell);
      return Array.isArray(parts) ? parts.map((part) => part ?? 0n) : parts;
    }
    default:
      return nestedOf(shape, typeof cell === "string" ? parsedJson(cell) : cell);
  }
}

function nestedOf(shape: Shape, cell: unknown): Exact | undefined {
  const whole = (parts: (Exact | undefined)[]): Exact | undefined =>
    parts.includes(undefined) ? undefined : parts as Exact[];
  if (shape.kind === "list") {
    if (!isList(cell) || (shape.size ?? cell.length) !== cell.length) return undefined;
    return whole(Array.from(cell, (item) => exactOf(shape.item, item)));
  }
  if (shape.kind === "map") {
    const entries = cell instanceof Map ? [...cell] : isPlainObject(cell) ? Object.entries(cell) : cell;
    if (!Array.isArray(entries)) return undefined;
    // Polars holds a map as a list of structs.
    const records = entries.map((entry) => Array.isArray(entry) ? { key: entry[0], value: entry[1] } : entry);
    return whole(records.map((entry) => (entry?.key ?? null) === null ? undefined : exactOf(entryOf(shape), entry)));
  }
  if (shape.kind !== "struct" || !isPlainObject(cell)) return undefined;
  const fields = new Map(Object.entries(cell));
  const parts = shape.fields.map(({ name, shape }) => exactOf(shape, fields.get(name)));
  for (const { name } of shape.fields) fields.delete(name);
  return fields.size === 0 ? whole(parts) : undefined;
}

/** The shape that a cell suggests, or undefined if no table can hold it. */
export function shapeOfCell(cell: unknown): Shape | undefined {
  if (cell === null || cell === undefined) return { kind: "null" };
  if (typeof cell === "number") return { kind: "float", bits: 64 };
  if (typeof cell === "string") return { kind: "string" };
  if (typeof cell === "boolean") return { kind: "bool" };
  if (typeof cell === "bigint") return { kind: "int", bits: 64, signed: cell < 2n ** 63n };
  if (cell instanceof PreciseDate) return { kind: "timestamp", unit: cell.epochNanoseconds % 1000n ? "ns" : "us" };
  if (isDate(cell)) return { kind: "timestamp", unit: "ms" };
  if (cell instanceof Uint8Array) return { kind: "binary" };
  if (cell instanceof Float32Array) return { kind: "list", item: { kind: "float", bits: 32 } };
  if (cell instanceof Map) {
    const [key, value] = [shapeOfAll(cell.keys()), shapeOfAll(cell.values())];
    return key && value && { kind: "map", key: key.kind === "null" ? { kind: "string" } : key, value };
  }
  if (isList(cell)) {
    const item = shapeOfAll(Array.from(cell));
    return item && { kind: "list", item };
  }
  if (!isPlainObject(cell)) return undefined;
  const fields = Object.entries(cell).map(([name, part]) => ({ name, shape: shapeOfCell(part) }));
  return fields.every(({ shape }) => shape) ? { kind: "struct", fields: fields as ShapeField[] } : undefined;
}

function shapeOfAll(cells: Iterable<unknown>): Shape | undefined {
  let all: Shape | undefined = { kind: "null" };
  for (const cell of cells) {
    const shape = shapeOfCell(cell);
    all = all && shape && unify(all, shape);
  }
  return all;
}

function isLike(shape: Shape, cell: unknown): boolean {
  return shape.kind === shapeOfCell(cell)?.kind || (shape.kind === "int" && typeof cell === "number");
}

function floatOf(cell: unknown, bits: number): number | undefined {
  const isNumber = typeof cell === "number" || cell === "NaN" ||
    (typeof cell === "bigint" ? BigInt(Number(cell)) === cell : typeof cell === "string" && plainNumber(cell));
  if (!isNumber) return undefined;
  const number = Number(typeof cell === "string" ? plainNumber(cell) : cell);
  const rounded = bits === 64 ? number : bits === 32 ? Math.fround(number) : Math.f16round(number);
  return Number.isFinite(rounded) === Number.isFinite(number) ? rounded : undefined;
}

function textOnly(cell: unknown, decimal?: DecimalMark): DecimalMark | undefined {
  return typeof cell === "string" ? decimal : undefined;
}

function sized(bytes: unknown, size?: number): Uint8Array | undefined {
  return bytes instanceof Uint8Array && (size ?? bytes.length) === bytes.length ? bytes : undefined;
}

function ticksOf(nanos: bigint | undefined, tick: bigint): bigint | undefined {
  return nanos !== undefined && nanos % tick === 0n ? within(nanos / tick, 64, true) : undefined;
}

function within(value: bigint | undefined, bits: number, signed: boolean): bigint | undefined {
  return value !== undefined && (signed ? BigInt.asIntN : BigInt.asUintN)(bits, value) === value ? value : undefined;
}

function isDate(cell: unknown): cell is Date {
  return cell instanceof Date && !Number.isNaN(cell.getTime());
}

function isList(cell: unknown): cell is ArrayLike<unknown> {
  return Array.isArray(cell) || (ArrayBuffer.isView(cell) && "length" in cell);
}

/** Long whole numbers stay exact. */
function parsedJson(text: string): unknown {
  const exactly = (_key: string, value: unknown, { source = "" }: { source?: string } = {}): unknown =>
    typeof value === "number" && /^-?\d{16,}$/.test(source) ? BigInt(source) : value;
  try {
    return JSON.parse(text, exactly);
  } catch {
    return undefined;
  }
}

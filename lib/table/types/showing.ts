/** Exact values as JavaScript cells, as text and as JSON. `fitting.ts` reads each of these back. */
import { Buffer } from "node:buffer";
import type { AnyCell } from "../columns.ts";
import { orderedRecord } from "../ordered.ts";
import { clockText, dayText, FURTHEST_MS, momentText, MS_NANOS } from "../text/clock.ts";
import { DAY_MS } from "../text/day.ts";
import { decimalText, decimalUnits } from "../text/decimals.ts";
import type { Exact } from "./packing.ts";
import { PreciseDate } from "./precise-date.ts";
import { NANOS_PER, type Shape } from "./shape.ts";

const INT32: Shape = { kind: "int", bits: 32, signed: true };

/** An interval is shown as this struct. */
export const INTERVAL_FIELDS: Shape = {
  kind: "struct",
  fields: [
    { name: "months", shape: INT32 },
    { name: "days", shape: INT32 },
    { name: "nanoseconds", shape: { ...INT32, bits: 64 } },
  ],
};

export function cellOf(shape: Shape, value: Exact): AnyCell {
  if (value === null) return null;
  const [count, parts] = [value as bigint, value as readonly Exact[]];
  switch (shape.kind) {
    case "int":
      return shape.bits === 64 ? count : Number(count);
    case "binary":
      return (value as Uint8Array).slice();
    case "uuid":
    case "time":
      return textOf(shape, value);
    case "decimal":
      return exactNumber(count, shape.scale) ?? textOf(shape, value);
    case "duration":
      return exactNumber(count * NANOS_PER[shape.unit], 6) ?? textOf(shape, value);
    case "date":
      return Math.abs(Number(count) * DAY_MS) > FURTHEST_MS ? textOf(shape, value) : new Date(Number(count) * DAY_MS);
    case "timestamp": {
      const nanos = count * NANOS_PER[shape.unit];
      if (Math.abs(Number(nanos / MS_NANOS)) > FURTHEST_MS) return textOf(shape, value);
      return nanos % MS_NANOS === 0n ? new Date(Number(nanos / MS_NANOS)) : new PreciseDate(nanos);
    }
    case "interval":
      return cellOf(INTERVAL_FIELDS, value);
    case "list":
      return parts.map((item) => cellOf(shape.item, item));
    case "map":
      return new Map((parts as Exact[][]).map(([key, item]) => [cellOf(shape.key, key), cellOf(shape.value, item)]));
    case "struct":
      return orderedRecord(shape.fields.map(({ name, shape }, at) => [name, cellOf(shape, parts[at])]));
    case "union":
      return cellOf(shape.fields[parts[0] as number].shape, parts[1]);
    case "extension":
      return cellOf(shape.storage, value);
    default:
      return value as boolean | number | string;
  }
}

/** A decimal as a double, if that prints as the same number. */
function exactNumber(units: bigint, scale: number): number | undefined {
  const number = Number(decimalText(units, scale));
  return decimalUnits(String(number), scale) === units ? number : undefined;
}

export function textOf(shape: Shape, value: NonNullable<Exact>): string {
  const count = value as bigint;
  switch (shape.kind) {
    case "binary":
      return `0x${Buffer.from(value as Uint8Array).toString("hex")}`;
    case "uuid":
      return Buffer.from(value as Uint8Array).toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    case "float":
      return shape.bits === 32 ? shortestFloat32(value as number) : String(value);
    case "decimal":
      return decimalText(count, shape.scale);
    case "date":
      return dayText(Number(count));
    case "time":
    case "duration":
      return clockText(count * NANOS_PER[shape.unit]);
    case "timestamp":
      return momentText(count * NANOS_PER[shape.unit], shape.zone);
    case "extension":
      return textOf(shape.storage, value);
    default:
      return Array.isArray(value) ? jsonOf(shape, value) : String(value);
  }
}

export function jsonOf(shape: Shape, value: Exact): string {
  if (value === null) return "null";
  const parts = value as readonly Exact[];
  const member = (name: string, shape: Shape, part: Exact): string => `${JSON.stringify(name)}:${jsonOf(shape, part)}`;
  switch (shape.kind) {
    case "list":
      return `[${parts.map((item) => jsonOf(shape.item, item))}]`;
    case "map":
      return `{${(parts as Exact[][]).map(([key, item]) => member(textOf(shape.key, key!), shape.value, item))}}`;
    case "struct":
      return `{${shape.fields.map(({ name, shape }, at) => member(name, shape, parts[at]))}}`;
    case "interval":
      return jsonOf(INTERVAL_FIELDS, value);
    case "union":
      return jsonOf(shape.fields[parts[0] as number].shape, parts[1]);
    case "extension":
      return jsonOf(shape.storage, value);
  }
  // Readers of JSON round longer numbers, and it has no infinity.
  const isBare = shape.kind === "bool" || (shape.kind === "float" && Number.isFinite(value)) ||
    (shape.kind === "int" && Number.isSafeInteger(Number(value))) ||
    (shape.kind === "decimal" && exactNumber(value as bigint, shape.scale) !== undefined);
  return isBare ? textOf(shape, value) : JSON.stringify(textOf(shape, value));
}

export function shortestFloat32(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

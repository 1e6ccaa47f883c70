import { QuiverError } from "../../base/errors.ts";
import type { StoredField } from "../arrow/schema.ts";
import { DAY_NANOS } from "../text/clock.ts";
import type { ByteReader } from "../types/packing.ts";
import type { Shape } from "../types/shape.ts";
import type { Leaf } from "./footer.ts";

const JULIAN_DAY_OF_1970 = 2_440_588n;

/** An INT96 time lies outside the years 1677 to 2262, which nanoseconds can count. */
export class FarTime extends Error {}

/** The fields, with the meaning of each special leaf. `unit` is that of INT96 times. */
export function withSpecials(
  fields: readonly StoredField[],
  leaves: readonly Leaf[],
  unit: "us" | "ns",
): StoredField[] {
  let next = 0;
  const visit = (field: StoredField): StoredField => {
    if (field.children.length === 0) return { ...field, ...meaningOf(field.shape, leaves[next++], unit) };
    const children = field.children.map(visit);
    return { ...field, children, shape: rebuilt(field.shape, children) };
  };
  return fields.map(visit);
}

function rebuilt(shape: Shape, children: readonly StoredField[]): Shape {
  if (shape.kind === "extension") return { ...shape, storage: rebuilt(shape.storage, children) };
  if (shape.kind === "list") return { ...shape, item: children[0].shape };
  if (shape.kind === "map") {
    return { ...shape, key: children[0].children[0].shape, value: children[0].children[1].shape };
  }
  return { kind: "struct", fields: children.map(({ name, shape }) => ({ name, shape })) };
}

function meaningOf(shape: Shape, { name, special, zone }: Leaf, unit: "us" | "ns"): Partial<StoredField> {
  if (special === "uuid") return { shape: { kind: "uuid" } };
  if (special === "int96") {
    return { shape: { kind: "timestamp", unit }, convert: (from, to) => to.integer(ticksOf(name, from, unit), 8) };
  }
  if (shape.kind === "timestamp" && shape.zone && zone) return { shape: { ...shape, zone } };
  if (special !== "interval") return {};
  return {
    shape: { kind: "interval" },
    convert: (from, to) => (to.copy(from.take(8)), to.integer(from.integer(4, false) * 1_000_000n, 8)),
  };
}

function ticksOf(name: string, from: ByteReader, unit: "us" | "ns"): bigint {
  const nanos = from.integer(8) + (from.integer(4) - JULIAN_DAY_OF_1970) * DAY_NANOS;
  if (unit === "ns") {
    if (BigInt.asIntN(64, nanos) === nanos) return nanos;
    throw new FarTime();
  }
  // Spark's own count of microseconds wraps around when it adds the Julian day, and this undoes that.
  if (nanos % 1000n === 0n) return BigInt.asIntN(64, nanos / 1000n);
  throw new QuiverError(
    `Column "${name}" has nanoseconds, and the file has times outside the years 1677 to 2262. No Arrow type holds both: ` +
      "save its times in microseconds.",
  );
}

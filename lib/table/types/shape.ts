import type { PlainType, TimeUnit } from "../columns.ts";

export interface ShapeField {
  readonly name: string;
  readonly shape: Shape;
}

/** A type taken apart. It says what the values are, and nothing of how a file stores them. */
export type Shape =
  | { readonly kind: "null" | "bool" | "string" | "uuid" | "date" | "interval" }
  | { readonly kind: "binary"; readonly size?: number }
  | { readonly kind: "int"; readonly bits: number; readonly signed: boolean }
  | { readonly kind: "float"; readonly bits: number }
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly kind: "timestamp"; readonly unit: TimeUnit; readonly zone?: string }
  | { readonly kind: "time" | "duration"; readonly unit: TimeUnit }
  | { readonly kind: "list"; readonly item: Shape; readonly size?: number }
  | { readonly kind: "map"; readonly key: Shape; readonly value: Shape }
  | { readonly kind: "struct" | "union"; readonly fields: readonly ShapeField[] }
  | { readonly kind: "extension"; readonly name: string; readonly storage: Shape; readonly metadata: string };

/** In Arrow's order, each a thousandth of the one before. */
export const TIME_UNITS: readonly TimeUnit[] = ["s", "ms", "us", "ns"];

export const NANOS_PER: Record<TimeUnit, bigint> = { s: 1_000_000_000n, ms: 1_000_000n, us: 1000n, ns: 1n };

/** The bytes that Arrow gives each value, or undefined if that varies. A boolean counts as one. */
export function widthOf(shape: Shape): number | undefined {
  switch (shape.kind) {
    case "bool":
      return 1;
    case "int":
    case "float":
      return shape.bits / 8;
    case "date":
      return 4;
    case "time":
      return shape.unit === "s" || shape.unit === "ms" ? 4 : 8;
    case "timestamp":
    case "duration":
      return 8;
    case "uuid":
    case "interval":
      return 16;
    case "decimal":
      return shape.precision > 38 ? 32 : 16;
    case "binary":
      return shape.size;
    case "extension":
      return widthOf(shape.storage);
  }
}

/** What a map is a list of. */
export function entryOf({ key, value }: Shape & { kind: "map" }): Shape {
  return { kind: "struct", fields: [{ name: "key", shape: key }, { name: "value", shape: value }] };
}

/** A shape and all those inside it. */
export function shapesIn(shape: Shape): Shape[] {
  if (shape.kind === "list") return [shape, ...shapesIn(shape.item)];
  if (shape.kind === "map") return [shape, ...shapesIn(shape.key), ...shapesIn(shape.value)];
  if (shape.kind === "extension") return [shape, ...shapesIn(shape.storage)];
  return [shape, ..."fields" in shape ? shape.fields.flatMap((field) => shapesIn(field.shape)) : []];
}

/** The plain type that holds every value of a shape, if one does. */
export function holderOf(shape: Shape): PlainType | undefined {
  switch (shape.kind) {
    case "null":
    case "string":
      return "string";
    case "bool":
    case "date":
      return shape.kind;
    case "float":
      return shape.bits === 64 ? "float64" : "float32";
    case "int": {
      const bits = shape.bits + (shape.signed ? 0 : 1);
      return bits <= 32 ? "int32" : bits <= 64 ? "int64" : undefined;
    }
    case "timestamp":
      return shape.zone === undefined && shape.unit === "ms" ? "timestamp" : undefined;
  }
}

/** The plain type that comes nearest, even if it rounds. */
export function nearestPlain(shape: Shape): PlainType | undefined {
  if (shape.kind === "extension") return nearestPlain(shape.storage);
  if (["list", "map", "struct", "union", "interval"].includes(shape.kind)) return undefined;
  if (shape.kind === "timestamp") return "timestamp";
  return holderOf(shape) ?? (["int", "decimal", "duration"].includes(shape.kind) ? "float64" : "string");
}

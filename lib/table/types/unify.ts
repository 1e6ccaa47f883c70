import { nameOf } from "./names.ts";
import { type Shape, type ShapeField, TIME_UNITS } from "./shape.ts";

const MOST_DIGITS = 76;

/** A shape for the values of both, if they are of one kind. A value may still be out of its range. */
export function unify(a: Shape, b: Shape): Shape | undefined {
  if (a.kind === "null" || nameOf(a) === nameOf(b)) return b;
  if (b.kind === "null") return a;
  return widened(a, b) ?? widened(b, a);
}

function widened(a: Shape, b: Shape): Shape | undefined {
  if (a.kind === "timestamp" && b.kind === "date") return a;
  if ("unit" in a && "unit" in b && a.kind === b.kind) {
    const unit = TIME_UNITS[Math.max(TIME_UNITS.indexOf(a.unit), TIME_UNITS.indexOf(b.unit))];
    if (a.kind !== "timestamp" || b.kind !== "timestamp" || a.zone === b.zone) return { ...a, unit };
    return a.zone && b.zone ? { ...a, unit, zone: "UTC" } : undefined;
  }
  if (a.kind === "int" && b.kind === "int") {
    if (a.signed === b.signed) return a.bits > b.bits ? a : b;
    if ((a.signed ? b : a).bits < 64) return { kind: "int", bits: 64, signed: true };
  }
  if (a.kind === "float" && (b.kind === "float" || b.kind === "int")) return { kind: "float", bits: 64 };
  if ((a.kind === "decimal" || a.kind === "int") && (b.kind === "decimal" || b.kind === "int")) {
    const [x, y] = [a, b].map((shape) => shape.kind === "int" ? { precision: 20, scale: 0 } : shape);
    const scale = Math.max(x.scale, y.scale);
    const precision = Math.max(x.precision - x.scale, y.precision - y.scale) + scale;
    return precision <= MOST_DIGITS ? { kind: "decimal", precision, scale } : undefined;
  }
  if (a.kind === "binary" && b.kind === "binary") return { kind: "binary" };
  if (a.kind === "list" && b.kind === "list") {
    const item = unify(a.item, b.item);
    return item && { kind: "list", item };
  }
  if (a.kind === "map" && b.kind === "map") {
    const [key, value] = [unify(a.key, b.key), unify(a.value, b.value)];
    return key && value && { kind: "map", key, value };
  }
  return a.kind === "struct" && b.kind === "struct" ? structOf([...a.fields, ...b.fields]) : undefined;
}

function structOf(fields: readonly ShapeField[]): Shape | undefined {
  const shapes = new Map<string, Shape>();
  for (const { name, shape } of fields) {
    const both = unify(shapes.get(name) ?? { kind: "null" }, shape);
    if (!both) return undefined;
    shapes.set(name, both);
  }
  return { kind: "struct", fields: Array.from(shapes, ([name, shape]) => ({ name, shape })) };
}

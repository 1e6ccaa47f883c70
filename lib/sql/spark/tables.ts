/** Local tables as part of a plan. */
import { QuiverError } from "../../base/errors.ts";
import { formatSize } from "../../base/text/units.ts";
import { arrowStream } from "../../table/arrow/write-file.ts";
import { castOrThrow } from "../../table/cast/cast.ts";
import type { ColumnType } from "../../table/columns.ts";
import { vectorOf } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import { shapeOf, typeFor } from "../../table/types/names.ts";
import type { Shape } from "../../table/types/shape.ts";
import type { Vector } from "../../table/vector.ts";
import { type Relation, UNION } from "./connect/protocol.ts";

/** Half of what a cluster takes in one message by default. */
const MOST_BYTES = 64_000_000;

export function localRelation(name: string, parts: readonly Table[]): Relation {
  const requireSmall = (bytes: number): void => {
    if (bytes <= MOST_BYTES) return;
    throw new QuiverError(
      `Input "${name}" is over the ${formatSize(MOST_BYTES)} that can be sent to Spark. ` +
        "Put it where the cluster can read it, and declare it with sparkFiles().",
    );
  };
  requireSmall(parts.reduce((sum, { path }) => sum + Deno.statSync(path).size, 0));
  const streams = parts.map((table) => {
    const columns = table.names.map((column) => [column, sendable(table, column)] as const);
    return arrowStream(table.numRows, columns);
  });
  // Repeated text is stored once, and sent each time.
  requireSmall(streams.reduce((sum, { length }) => sum + length, 0));
  return unionOf(streams.map((data) => ({ local: { data } })));
}

/** In halves, since a cluster refuses a plan that is nested too deeply. */
function unionOf(relations: readonly Relation[]): Relation {
  if (relations.length === 1) return relations[0];
  const half = relations.length >> 1;
  const [left, right] = [unionOf(relations.slice(0, half)), unionOf(relations.slice(half))];
  return { union: { left, right, kind: UNION, all: true, byName: true, fill: true } };
}

function sendable(table: Table, column: string): Vector {
  const vector = vectorOf(table, column);
  const type: ColumnType = typeFor(sparkShape(shapeOf(vector.type)));
  return type === vector.type ? vector : castOrThrow(column, vector, type);
}

/** Spark counts time in microseconds, and has no unsigned numbers. */
function sparkShape(shape: Shape): Shape {
  switch (shape.kind) {
    case "timestamp":
    case "duration":
      return { ...shape, unit: "us" };
    case "int":
      if (shape.signed) return shape;
      return shape.bits < 64 ? { kind: "int", bits: 64, signed: true } : { kind: "decimal", precision: 20, scale: 0 };
    case "list":
      return { kind: "list", item: sparkShape(shape.item) };
    case "map":
      return { kind: "map", key: sparkShape(shape.key), value: sparkShape(shape.value) };
    case "struct":
      return { kind: "struct", fields: shape.fields.map((field) => ({ ...field, shape: sparkShape(field.shape) })) };
    default:
      return shape;
  }
}

import { createRequire } from "node:module";
import type * as Polars from "nodejs-polars";
import { QuiverError } from "../base/errors.ts";
import type { Columns } from "./columns.ts";
import { shapeOf } from "./types/names.ts";
import { shapesIn } from "./types/shape.ts";

export type { DataFrame, Expr, LazyDataFrame } from "nodejs-polars";

let loaded: typeof Polars | undefined;

/** Polars, loaded on first use so that importing a workflow stays cheap. */
export function polars(): typeof Polars {
  return loaded ??= createRequire(import.meta.url)("nodejs-polars") as typeof Polars;
}

/** Polars ends the whole process when it meets a type that it lacks. */
export function requirePolarsTypes(columns: Columns): void {
  for (const [name, type] of Object.entries(columns)) {
    const isLacking = shapesIn(shapeOf(type)).some((shape) =>
      shape.kind === "union" || shape.kind === "interval" ||
      (shape.kind === "decimal" && (shape.precision > 38 || shape.scale < 0 || shape.scale > shape.precision))
    );
    if (!isLacking) continue;
    throw new QuiverError(
      `Column "${name}" has the type ${type}, which Polars cannot hold. Leave it out in an earlier stage, or declare it as string there.`,
    );
  }
}

/** Polars takes every path as a glob, so wildcards in real names need brackets. */
export function literalPath(path: string): string {
  return path.replace(/[*?[]/g, "[$&]");
}

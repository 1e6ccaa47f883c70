import { createRequire } from "node:module";
import type * as Polars from "nodejs-polars";

export type { DataFrame, Expr, LazyDataFrame } from "nodejs-polars";

let loaded: typeof Polars | undefined;

/** Polars, loaded on first use so that importing a workflow stays cheap. */
export function polars(): typeof Polars {
  return loaded ??= createRequire(import.meta.url)("nodejs-polars") as typeof Polars;
}

/** Polars takes every path as a glob, so wildcards in real names need brackets. */
export function literalPath(path: string): string {
  return path.replace(/[*?[]/g, "[$&]");
}

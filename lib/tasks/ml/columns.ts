import { z } from "zod";
import { type RawColumn, rawColumn } from "../../models/cells.ts";
import { requireColumns } from "../../table/frame.ts";
import type { Frame, Table } from "../../table/table.ts";
import { headerKey } from "../../table/text/header-key.ts";

/** The table's own spelling of a column name, if it has the column. */
export function matchingColumn(rows: Frame, name: string): string | undefined {
  if (Object.hasOwn(rows.columns, name)) return name;
  return Object.keys(rows.columns).find((column) => headerKey(column) === headerKey(name));
}

export function findColumn(rows: Frame, name: string): string {
  const column = matchingColumn(rows, name) ?? name;
  requireColumns(rows.columns, [column], "The table");
  return column;
}

/** A column in consecutive parts, so that only its encoded form is ever whole in memory. */
export function* partsOf(rows: Table, column: string): Generator<RawColumn> {
  for (const batch of rows.batches()) yield rawColumn(batch, column);
}

/** The column to predict. Without `kind`, its values decide. */
export const labelRequest = z.object({
  column: z.string(),
  kind: z.enum(["class", "number"]).optional(),
  spellings: z.record(z.string(), z.string()).optional(),
  positive: z.string().optional(),
});

export type LabelRequest = z.output<typeof labelRequest>;

import { type Amounts, findAmounts } from "../../models/encoding/amounts.ts";
import { type RawColumn, rawColumn } from "../../models/encoding/cells.ts";
import type { Categories } from "../../table/column-data.ts";
import { requireColumns } from "../../table/frame.ts";
import type { Frame, Table } from "../../table/table.ts";
import { headerKey } from "../../table/text/header-key.ts";

const PART_ROWS = 8192;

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

/** How a column of text spells its amounts, if it holds amounts. */
export function amountsIn(rows: Frame, column: string): Amounts | undefined {
  if (rows.columns[column] !== "string") return undefined;
  function* parts(): Generator<Categories> {
    for (let start = 0; start < rows.numRows; start += PART_ROWS) {
      yield rows.slice(start, start + PART_ROWS).categories(column);
    }
  }
  return findAmounts(parts());
}

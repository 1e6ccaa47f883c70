import { QuiverError } from "quiver";
import type { Frame } from "../../lib/table/table.ts";
import { findColumn } from "./columns.ts";

/** A column of dates or numbers by which to order rows. A row without one counts as one of the oldest. */
export function timesOf(rows: Frame, name: string): Float64Array {
  const column = findColumn(rows, name);
  const times = rows.numbers(column);
  const oldest = times.reduce((least, time) => time < least ? time : least, Infinity);
  if (oldest === Infinity) throw new QuiverError(`Cannot order the rows by "${column}": it is empty in all of them.`);
  return times.map((time) => Number.isNaN(time) ? oldest : time);
}

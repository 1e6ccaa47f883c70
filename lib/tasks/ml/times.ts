import { QuiverError } from "quiver";
import type { Frame } from "../../table/table.ts";
import { findColumn } from "./columns.ts";

/** A column of dates or numbers by which to order rows. A row without one counts as one of the oldest. */
export function timesOf(rows: Frame, name: string): Float64Array {
  const column = findColumn(rows, name);
  const times = rows.numbers(column);
  const oldest = times.reduce((least, time) => time < least ? time : least, Infinity);
  if (!times.some((time) => time > oldest)) {
    throw new QuiverError(
      `Cannot tell newer rows from older: "${column}" is empty or the same in all of them. ` +
        "Split at random instead, or give rows from a longer period.",
    );
  }
  return times.map((time) => Number.isNaN(time) ? oldest : time);
}

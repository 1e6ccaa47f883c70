import type { z } from "zod";
import { mix32 } from "../../../base/random.ts";
import { countOf } from "../../../base/text/units.ts";
import { foldPlan } from "../../../ml/auto/plan.ts";
import { Cells } from "../../../ml/auto/statistics/cells.ts";
import type { FitOptions, Target } from "../../../ml/estimator.ts";
import { allRows } from "../../../ml/rows.ts";
import { shuffledFolds, type Split, timeOrderedFolds } from "../../../ml/splits.ts";
import { idHasher } from "../../../models/encoding/cell-hashes.ts";
import type { Frame, Table } from "../../../table/table.ts";
import type { RunOf } from "../../late.ts";
import { findColumn } from "../columns.ts";
import type { foldSchema, listFolds } from "./tasks.ts";
import { timesOf } from "../times.ts";

const FEWEST_TEST_ROWS = 4;

export const run: RunOf<typeof listFolds> = ({ rows, folds, time, id }, { note }) => {
  const { of, fitted } = folds === undefined ? foldPlan(rows.numRows) : { of: folds, fitted: folds };
  const ids = id === undefined ? undefined : repeatedIds(rows, id);
  const most = Math.max(2, Math.min(Math.floor(rows.numRows / FEWEST_TEST_ROWS), time ? Infinity : ids ?? Infinity));
  if (most < of) {
    const scarce = most === ids ? `${countOf(ids, "value")} of ${id}` : countOf(rows.numRows, "training row");
    note(`Using ${most} folds, not ${of}: there are only ${scarce}.`);
  }
  const group = ids !== undefined && ids > 1 ? id! : null;
  if (group && !time) note(`Rows with the same ${group} stay in one fold.`);
  return Array.from(
    { length: Math.min(fitted, most) },
    (_, index) => ({ index, of: Math.min(of, most), time, group }),
  );
};

/** For each row, a number that only rows with its id have. A row without one is alone. */
export function groupsOf(rows: Table, id: string): Int32Array {
  const hashes = new Int32Array(idHasher()(rows, findColumn(rows, id)).buffer);
  return new Cells(hashes.map((hash, row) => hash || mix32(row + 1))).ofRow;
}

/** The number of different ids, if more repeat than hashes do by chance. */
function repeatedIds(rows: Table, id: string): number | undefined {
  const count = groupsOf(rows, id).reduce((highest, group) => Math.max(highest, group), 0) + 1;
  return rows.numRows - count > Math.floor(rows.numRows ** 2 / 2 ** 31) ? count : undefined;
}

/** Folds go by `time` if there is one. Otherwise they are shuffled, and share out each class evenly. */
export function splitOf(
  { index, of, time }: z.output<typeof foldSchema>,
  rows: Frame,
  target: Target,
  { seed, groups }: FitOptions,
): Split {
  const all = allRows(rows.numRows);
  return (time ? timeOrderedFolds(all, timesOf(rows, time), of) : shuffledFolds(all, target, of, seed, groups))[index];
}

import { optional, table, task, value } from "quiver";
import { z } from "zod";
import { countOf } from "../../base/units.ts";
import type { Target } from "../../ml/estimator.ts";
import { allRows } from "../../ml/rows.ts";
import { kFold, type Split, stratifiedKFold, timeOrderedFolds } from "../../ml/splits.ts";
import type { Frame } from "../../table/table.ts";
import { timesOf } from "./times.ts";

const FEWEST_TEST_ROWS = 4;

export const foldSchema = z.object({ index: z.int(), of: z.int(), time: z.string().optional() });

/** Lists the folds: as many as asked for, unless each would be tested on a mere few rows. */
export const listFolds = task({
  inputs: { rows: table(), folds: value(z.int().min(2)), time: optional(value(z.string())) },
  output: value(z.array(foldSchema)),
  run({ rows, folds, time }, { note }) {
    const count = Math.min(folds, Math.max(2, Math.floor(rows.numRows / FEWEST_TEST_ROWS)));
    if (count < folds) {
      note(`Using ${count} folds, not ${folds}: there are only ${countOf(rows.numRows, "training row")}.`);
    }
    return Array.from({ length: count }, (_, index) => ({ index, of: count, time }));
  },
});

/** Folds go by `time` if there is one. Otherwise they are shuffled, and share out each class evenly. */
export function splitOf(
  { index, of, time }: z.output<typeof foldSchema>,
  rows: Frame,
  target: Target,
  seed: number,
): Split {
  const all = allRows(rows.numRows);
  if (time) return timeOrderedFolds(all, timesOf(rows, time), of)[index];
  return (target.kind === "class" ? stratifiedKFold(all, target.labels, of, seed) : kFold(all, of, seed))[index];
}

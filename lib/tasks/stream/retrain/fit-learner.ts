import { QuiverError } from "quiver";
import { countOf, formatCount } from "../../../base/text/units.ts";
import type { RunOf } from "../../late.ts";
import type { fitLearner } from "../tasks.ts";
import { type Blueprint, fit } from "./fit.ts";
import { TrainingSet } from "./training-set.ts";

export const run: RunOf<typeof fitLearner> = (
  { rows, label, predicts, features, learner, id, header = Object.keys(rows.columns), seed = 1 },
  context,
) => {
  const blueprint: Blueprint = {
    label: predicts === "number" ? { kind: "number", column: label } : { kind: "class", column: label, classes: [] },
    encoders: features.map(({ column, reading }) => ({
      name: features.filter((other) => other.column === column).length > 1 ? `${column} ${reading}` : column,
      column,
      reading,
    })),
    id,
    header,
  };
  const set = new TrainingSet(blueprint, rows.numRows, seed).addFrame(rows);
  if (set.size === 0) {
    throw new QuiverError(`No row has a label in "${label}". Give more rows, or shuffle them first.`);
  }
  context.log(`Training on ${countOf(set.size, "row")}; ${formatCount(rows.numRows - set.size)} had no label.`);
  return fit({ blueprint, rows: set.rows(), learner, seed });
};

import { bytes, optional, QuiverError, table, task, value } from "quiver";
import { z } from "zod";
import { countOf, formatCount } from "../../../base/units.ts";
import { type Blueprint, fit, learnerSchema } from "./fit.ts";
import { TrainingSet } from "./training-set.ts";

const reading = z.enum(["category", "number", "boolean", "time", "date", "weekday", "month"]);

/** One fit of one learner, as a retraining makes it: no search and no test, and nothing is saved. Gives the model file. */
export const fitLearner = task({
  inputs: {
    rows: table(),
    label: value(z.string()),
    predicts: optional(value(z.enum(["class", "number"]))),
    /** Each column to learn from, with the way to read it. */
    features: value(z.array(z.object({ column: z.string(), reading })).min(1)),
    learner: value(learnerSchema),
    id: optional(value(z.string())),
    /** The fields of a comma-separated message, if not the columns of `rows`. */
    header: optional(value(z.array(z.string()))),
    seed: optional(value(z.int())),
  },
  output: bytes(),
  run({ rows, label, predicts, features, learner, id, header = Object.keys(rows.columns), seed = 1 }, context) {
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
  },
});

import { bytes, QuiverError, table, task, value } from "quiver";
import { z } from "zod";
import { countOf, formatCount } from "../../lib/base/units.ts";
import { LABEL, numberFeatures, READING_COLUMNS } from "./columns.ts";
import { fitForest } from "./fit.ts";
import { TrainingSet } from "./training-set.ts";

/** What the first training and every retraining share. */
export const TRAINING_INPUTS = {
  sample: table(READING_COLUMNS),
  forest: value(z.object({ trees: z.int(), maxDepth: z.int(), minLeaf: z.int() })),
  withIndex: value(z.boolean()),
  seed: value(z.int()),
};

export const train = task({
  inputs: TRAINING_INPUTS,
  output: bytes(),
  run({ sample, forest, withIndex, seed }, context) {
    const set = new TrainingSet(numberFeatures(withIndex), sample.numRows, seed).addFrame(sample);
    if (set.size === 0) {
      throw new QuiverError(
        `No reading of the static sample has a label in "${LABEL}". Shuffle them, or raise --training-rows.`,
      );
    }
    const unlabelled = formatCount(sample.numRows - set.size);
    context.log(
      `Training on ${countOf(set.size, "reading")}, ${forest.minLeaf} or more a leaf; ${unlabelled} had no label.`,
    );
    return fitForest(set.rows(), forest, seed);
  },
});

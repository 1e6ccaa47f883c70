import { type Frame, QuiverError, Random, table, task, value } from "quiver";
import { countOf } from "quiver/text";
import { z } from "zod";
import { ID, INDEX, LABEL, numberFeatures, READING_COLUMNS, USER } from "./columns.ts";
import { sizesFor, sizesSchema, staticRows } from "./sizes.ts";

/** Divides the readings into a static sample and a stream, and settles the sizes that depend on their number. */
export const split = task({
  inputs: {
    readings: table(READING_COLUMNS),
    given: value(sizesSchema.partial()),
    withIndex: value(z.boolean()),
    shuffle: value(z.boolean()),
    seed: value(z.int()),
  },
  output: {
    sample: table(READING_COLUMNS),
    streamed: table({ ...READING_COLUMNS, [ID]: "int32" }),
    sizes: value(sizesSchema),
  },
  run({ readings, given, withIndex, shuffle, seed }, context) {
    const rows = readings.numRows;
    if (rows < 2) {
      throw new QuiverError(`The source has ${countOf(rows, "reading")}: too few to train on and to stream.`);
    }
    if (withIndex && !(INDEX in readings.columns)) {
      throw new QuiverError(`The readings have no column "${INDEX}". Leave out --with-index.`);
    }
    if (withIndex) {
      context.note(`${INDEX} is a feature here. It gives the activity away, so the accuracy means little.`);
    }
    const sizes = sizesFor(rows, given);
    const order = new Int32Array(rows).map((_, row) => row);
    if (shuffle) new Random(seed).shuffle(order);
    const part = (taken: Int32Array): Frame =>
      readings.select([USER, ...numberFeatures(withIndex), LABEL]).take(taken).with({
        [ID]: taken.map((row) => row + 1),
      });
    const cut = staticRows(rows, sizes.trainingRows);
    return { sample: part(order.subarray(0, cut)), streamed: part(order.subarray(cut)), sizes };
  },
});

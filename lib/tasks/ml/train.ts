import { bytes, table, task, value } from "quiver";
import { z } from "zod";
import { SavedModel } from "../../models/mod.ts";
import { modelSchema } from "../../models/schema.ts";
import { candidateSchema, estimatorOf, preparationSchema } from "./candidates.ts";
import { loadDataset } from "./dataset.ts";

/** Fits one candidate on all the rows, and gives the model file: the learner with its encoders. */
export const train = task({
  inputs: {
    rows: table(),
    schema: value(modelSchema),
    candidate: value(candidateSchema),
    preparation: value(preparationSchema),
    seed: value(z.int()),
  },
  output: bytes(),
  threads: "all",
  async run({ rows, schema, candidate, preparation, seed }, context) {
    const { data, target } = loadDataset(rows, schema);
    const progress = (done: number, total: number): void => context.progress(done, total, candidate.model);
    const fitted = await estimatorOf(candidate, preparation).fit(data, target, {
      seed,
      threads: context.threads,
      progress,
    });
    return new SavedModel(schema, fitted).encode();
  },
});

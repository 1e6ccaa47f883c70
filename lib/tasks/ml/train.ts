import { bytes, task, value } from "quiver";
import { z } from "zod";
import { candidateSchema, estimatorOf, preparationSchema } from "./candidates.ts";
import { fittingInputs, loadFitting, modelFile } from "./fitting.ts";

/** Fits one candidate on all the rows, and gives the model file. */
export const train = task({
  inputs: {
    ...fittingInputs,
    candidate: value(candidateSchema),
    preparation: value(preparationSchema),
    threshold: value(z.number().nullable()),
  },
  output: bytes(),
  threads: "all",
  async run({ candidate, preparation, threshold, ...fitting }, context) {
    const { data, target, options } = loadFitting(fitting, context);
    const progress = (done: number, total: number): void => context.progress(done, total, candidate.model);
    const fitted = await estimatorOf(candidate, preparation).fit(data, target, { ...options, progress });
    return modelFile(fitting.schema, fitted, threshold);
  },
});

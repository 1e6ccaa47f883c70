import type { RunOf } from "../../late.ts";
import { estimatorOf } from "./estimators.ts";
import type { train } from "./tasks.ts";
import { loadFitting, modelFile } from "./fitting.ts";

export const run: RunOf<typeof train> = async ({ candidate, preparation, threshold, ...fitting }, context) => {
  const { data, target, options } = loadFitting(fitting, context);
  const progress = (done: number, total: number): void => context.progress(done, total, candidate.model);
  const fitted = await estimatorOf(candidate, preparation).fit(data, target, { ...options, progress });
  return modelFile(fitting.schema, fitted, threshold);
};

import { assemble, refit } from "../../../ml/auto/fit.ts";
import { restoreFolds } from "../../../ml/auto/fold-state.ts";
import { decodeModelFile } from "../../../models/file.ts";
import type { RunOf } from "../../late.ts";
import { loadFitting, modelFile } from "./fitting.ts";
import type { assembleMembers } from "./tasks.ts";

export const run: RunOf<typeof assembleMembers> = async ({ fits, shares, refits, threshold, ...fitting }, context) => {
  const { data, target, options } = loadFitting(fitting, context);
  const folds = restoreFolds(decodeModelFile(fits, "The folds' models").state);
  const kept = refits ? [await refit(folds, data, target, { ...options, progress: context.progress })] : folds;
  return modelFile(fitting.schema, await assemble(kept, shares, data, target, options), threshold);
};

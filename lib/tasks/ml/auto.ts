// The learner "auto" in three tasks. Its folds both judge it and become part of it, so nothing is fitted twice.
import { bytes, list, task, value } from "quiver";
import { z } from "zod";
import { blendedScores, chooseShares } from "../../ml/auto/blending.ts";
import { assemble, foldSeed, refit } from "../../ml/auto/fit.ts";
import { fitFold, type FoldFit, foldState, restoreFold } from "../../ml/auto/fold.ts";
import { outputsOf } from "../../ml/auto/model.ts";
import { decodeModelFile, encodeModelFile } from "../../models/file.ts";
import { assess, assessmentSchema } from "./assessment.ts";
import { fittingInputs, loadFitting, modelFile } from "./fitting.ts";
import { foldSchema, splitOf } from "./folds.ts";

const sharesSchema = z.partialRecord(z.enum(["direct", "residual", "linear"]), z.number());

export const fitMembers = task({
  inputs: { ...fittingInputs, fold: value(foldSchema) },
  output: bytes(),
  threads: "all",
  async run({ fold, ...fitting }, context) {
    const { data, target, options } = loadFitting(fitting, context);
    const own = { ...options, seed: foldSeed(fitting.seed, fold.index), progress: context.progress };
    const fit = await fitFold(data, target, splitOf(fold, fitting.rows, target, options), own);
    return encodeModelFile({ schema: fitting.schema, state: foldState(fit) });
  },
});

export const blendMembers = task({
  inputs: { ...fittingInputs, fits: list(bytes()) },
  output: { shares: value(sharesSchema), folds: value(z.array(z.array(assessmentSchema))) },
  run({ fits, ...fitting }, context) {
    const { target, options } = loadFitting(fitting, context);
    const folds = fits.map(decodeFold);
    const shares = chooseShares(folds, target, options.weights);
    for (const [member, share] of Object.entries(shares)) context.metric(`${member} share`, share);
    const classes = target.kind === "class" ? target.classes : 0;
    return {
      shares,
      folds: folds.map(({ tested, scores }) => [
        assess(target, tested, outputsOf(blendedScores(scores, shares), classes), fitting.schema),
      ]),
    };
  },
});

export const assembleMembers = task({
  inputs: {
    ...fittingInputs,
    fits: list(bytes()),
    shares: value(sharesSchema),
    /** Folds by time never learn from the newest rows, so the trees are fitted again. */
    refits: value(z.boolean()),
    threshold: value(z.number().nullable()),
  },
  output: bytes(),
  threads: "all",
  async run({ fits, shares, refits, threshold, ...fitting }, context) {
    const { data, target, options } = loadFitting(fitting, context);
    const folds = fits.map(decodeFold);
    const kept = refits ? [await refit(folds, data, target, { ...options, progress: context.progress })] : folds;
    return modelFile(fitting.schema, await assemble(kept, shares, data, target, options), threshold);
  },
});

function decodeFold(file: Uint8Array): FoldFit {
  return restoreFold(decodeModelFile(file, "A fold's model").state);
}

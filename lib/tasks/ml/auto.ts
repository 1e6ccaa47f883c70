// The learner "auto" in two tasks. Its folds both judge it and become part of it, so nothing is fitted twice.
import { bytes, task, value } from "quiver";
import { z } from "zod";
import { blendedScores, chooseShares } from "../../ml/auto/blending.ts";
import { assemble, refit } from "../../ml/auto/fit.ts";
import { foldsState, restoreFolds } from "../../ml/auto/fold-state.ts";
import { fitFolds } from "../../ml/auto/folds.ts";
import { outputsOf } from "../../ml/auto/model.ts";
import { decodeModelFile, encodeModelFile } from "../../models/file.ts";
import { assess, assessmentSchema } from "./assessment.ts";
import { fittingInputs, loadFitting, modelFile } from "./fitting.ts";
import { foldSchema, splitOf } from "./folds.ts";

const sharesSchema = z.partialRecord(z.enum(["direct", "residual", "linear"]), z.number());

export const fitMembers = task({
  inputs: { ...fittingInputs, folds: value(z.array(foldSchema)) },
  output: { fits: bytes(), shares: value(sharesSchema), assessments: value(z.array(z.array(assessmentSchema))) },
  threads: "all",
  async run({ folds, ...fitting }, context) {
    const { data, target, options } = loadFitting(fitting, context);
    const splits = folds.map((fold) => splitOf(fold, fitting.rows, target, options));
    const fits = await fitFolds(data, target, splits, { ...options, progress: context.progress });
    const shares = chooseShares(fits, target, options.weights);
    for (const [member, share] of Object.entries(shares)) context.metric(`${member} share`, share);
    const classes = target.kind === "class" ? target.classes : 0;
    return {
      fits: encodeModelFile({ schema: fitting.schema, state: foldsState(fits) }),
      shares,
      assessments: fits.map(({ tested, scores }) => [
        assess(target, tested, outputsOf(blendedScores(scores, shares), classes), fitting.schema),
      ]),
    };
  },
});

export const assembleMembers = task({
  inputs: {
    ...fittingInputs,
    fits: bytes(),
    shares: value(sharesSchema),
    /** Folds by time never learn from the newest rows, so the trees are fitted again. */
    refits: value(z.boolean()),
    threshold: value(z.number().nullable()),
  },
  output: bytes(),
  threads: "all",
  async run({ fits, shares, refits, threshold, ...fitting }, context) {
    const { data, target, options } = loadFitting(fitting, context);
    const folds = restoreFolds(decodeModelFile(fits, "The folds' models").state);
    const kept = refits ? [await refit(folds, data, target, { ...options, progress: context.progress })] : folds;
    return modelFile(fitting.schema, await assemble(kept, shares, data, target, options), threshold);
  },
});

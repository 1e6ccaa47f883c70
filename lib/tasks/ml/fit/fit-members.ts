import { blendedScores, chooseShares } from "../../../ml/auto/blending.ts";
import { foldsState } from "../../../ml/auto/fold-state.ts";
import { fitFolds } from "../../../ml/auto/folds.ts";
import { outputsOf } from "../../../ml/auto/model.ts";
import { encodeModelFile } from "../../../models/file.ts";
import type { RunOf } from "../../late.ts";
import { assess } from "./assessment.ts";
import { loadFitting } from "./fitting.ts";
import { splitOf } from "./folds.ts";
import type { fitMembers } from "./tasks.ts";

export const run: RunOf<typeof fitMembers> = async ({ folds, ...fitting }, context) => {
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
};

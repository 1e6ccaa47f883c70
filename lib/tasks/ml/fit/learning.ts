import type { Output, OutputOf, StageBuilder } from "quiver";
import type { Argument, Carried } from "../../../dag/output.ts";
import type { TablePort } from "../../../dag/ports.ts";
import type { Scores } from "../../../models/scores.ts";
import { assembleMembers, crossValidate, fitMembers, listFolds, select, train } from "./tasks.ts";
import type { Candidate } from "./candidates.ts";
import type { featurize } from "../prepare/tasks.ts";
import type { TrainingOptions } from "../training-options.ts";

interface Featurized {
  readonly schema: Output<Carried<typeof featurize.output.schema>>;
  readonly features: OutputOf<typeof featurize.output.features>;
}

interface Learned {
  readonly best: Output<Candidate>;
  readonly cv: Output<Scores>;
  readonly comparison: Output<Carried<typeof select.output.comparison>>;
  readonly file: Output<Uint8Array>;
}

/** Adds the stages from `folds` to `train`. */
export function learn(
  stage: StageBuilder,
  options: TrainingOptions,
  candidates: Candidate[],
  rows: Argument<TablePort<Record<never, never>>>,
  { schema, features }: Featurized,
): Learned {
  const { preparation = {}, weight, classWeight, foldsBy, seed = 1, prefix = "" } = options;
  const isAuto = candidates.every(({ model }) => model === "auto") && !Object.values(preparation).some(Boolean);
  const folds = options.folds ?? (isAuto && !foldsBy ? undefined : 5);
  const fold = stage(`${prefix}folds`, listFolds, { rows, folds, time: foldsBy, id: options.id });
  const fitting = {
    rows,
    schema,
    features,
    weighting: { weight, classWeight },
    group: fold.field(0).field("group"),
    seed,
  };
  const choosing = { candidates, by: schema.field("metric"), threshold: options.threshold };
  if (isAuto) {
    const { fits, shares, assessments: folds } = stage(`${prefix}cross-validate`, fitMembers, {
      ...fitting,
      folds: fold,
    });
    const { best, scores, comparison, threshold } = stage(`${prefix}select`, select, { ...choosing, folds });
    const file = stage(`${prefix}train`, assembleMembers, {
      ...fitting,
      fits,
      shares,
      refits: Boolean(foldsBy),
      threshold,
    });
    return { best, cv: scores, comparison, file };
  }
  const tried = stage.each(`${prefix}cross-validate`, crossValidate, { fold }, { ...fitting, candidates, preparation });
  const { best, scores, comparison, threshold } = stage(`${prefix}select`, select, { ...choosing, folds: tried });
  const file = stage(`${prefix}train`, train, { ...fitting, candidate: best, preparation, threshold });
  return { best, cv: scores, comparison, file };
}

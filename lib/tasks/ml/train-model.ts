import type { Output, StageBuilder } from "quiver";
import { messageOf } from "../../base/errors.ts";
import { invalidWorkflow } from "../../dag/call-site.ts";
import type { Carried } from "../../dag/output.ts";
import { checkedModelName } from "../../models/catalog.ts";
import type { Scores } from "../../models/scores.ts";
import { type Candidate, candidatesOf, type LearnerGrid } from "./fit/candidates.ts";
import { describeModel, evaluate, importance, saveModel } from "./use/tasks.ts";
import { featurize, holdOut, leaks, profile } from "./prepare/tasks.ts";
import { learn } from "./fit/learning.ts";
import type { select } from "./fit/tasks.ts";
import type { TrainingOptions } from "./training-options.ts";

const DEFAULT_LEARNERS: readonly LearnerGrid[] = [{ model: "auto" }];

export interface Training {
  /** Ready to return from `build`. */
  readonly results: {
    readonly rows: Output<Carried<typeof holdOut.output.counts>>;
    readonly features: Output<string[]>;
    readonly cv: Output<Scores>;
    /** Only where several learners were compared. */
    readonly comparison?: Output<Carried<typeof select.output.comparison>>;
    readonly test: Output<Scores>;
    /** What a trivial model scores on the held-out rows. */
    readonly baseline: Output<Scores>;
    readonly model: Output<Carried<typeof saveModel.output>>;
  };
  /** The held-out rows, as they came. */
  readonly heldOut: Output<Carried<typeof holdOut.output.test>>;
  /** The model file, for the `predict` task. */
  readonly file: Output<Uint8Array>;
}

/** Adds the stages that take a table with a label column to a cross-validated, tested and saved model. */
export function trainModel(stage: StageBuilder, options: TrainingOptions): Training {
  const { name, id, latestBy, modelStore, readAs = {}, seed = 1, prefix = "" } = options;
  const { labelSpellings: spellings, optionalColumns: lenient = false, ...conventions } = options.dataSet ?? {};
  const label = { column: options.label, kind: options.predicts, spellings, positive: options.positive };
  const candidates = checkedCandidates(options);

  const share = options.holdoutShare ?? 0.2;
  const split = stage(`${prefix}hold-out`, holdOut, { rows: options.rows, label, id, latestBy, share });
  // Nothing from here to the trained model sees a held-out row.
  const rows = split.train;
  const { kept } = stage(`${prefix}profile`, profile, {
    rows,
    label: label.column,
    only: options.features && [...options.features],
    exclude: exclusions(options),
    lenient,
    limits: options.limits ?? {},
  });
  const { schema, features } = stage(`${prefix}featurize`, featurize, {
    rows,
    columns: kept,
    label: { ...label, metric: options.metric },
    id,
    readAs,
    lenient,
    conventions,
  });
  const metric = schema.field("metric");
  const leaking = options.leakCheck ?? true ? stage(`${prefix}leaks`, leaks, { rows, schema, features }) : [];
  const { best, cv, comparison, file: fitted } = learn(stage, options, candidates, rows, { schema, features });

  const heldOut = split.test;
  const { scores: test, evidence } = stage(`${prefix}evaluate`, evaluate, {
    model: fitted,
    rows: heldOut,
    train: rows,
  });
  stage(`${prefix}importance`, importance, { model: fitted, rows: heldOut, kind: options.importance ?? "gain", seed });
  const { file, learned } = stage(`${prefix}describe-model`, describeModel, {
    model: fitted,
    train: rows,
    heldOut,
  });
  const facts = {
    learner: best.field("model"),
    settings: best.field("settings"),
    label: label.column,
    synthetic: options.synthetic ?? false,
    rows: { train: split.counts.field("train"), test: split.counts.field("test") },
    holdout: split.rule,
    cv,
    test,
    metric,
    evidence,
  };
  const saving = { name, file, learned, facts, train: rows, heldOut, modelStore, promotion: options.promotion ?? {} };
  const model = stage(`${prefix}save-model`, saveModel, { ...saving, leaks: leaking });
  const baseline = evidence.field("baseline").field("test");
  const compared = new Set(candidates.map(({ model }) => model)).size > 1 ? { comparison } : {};
  return { results: { rows: split.counts, features: kept, cv, ...compared, test, baseline, model }, heldOut, file };
}

/** A mistake in the options is refused before anything runs. */
function checkedCandidates({ name, learners = DEFAULT_LEARNERS }: TrainingOptions): Candidate[] {
  try {
    if (typeof name === "string") checkedModelName(name);
    return candidatesOf(learners);
  } catch (error) {
    throw invalidWorkflow(messageOf(error));
  }
}

function exclusions({ id, weight, exclude = [] }: TrainingOptions): Record<string, string> {
  const reasons = Array.isArray(exclude) ? Object.fromEntries(exclude.map((name) => [name, "excluded"])) : exclude;
  return { ...id && { [id]: "identifies the row" }, ...weight && { [weight]: "weighs the row" }, ...reasons };
}

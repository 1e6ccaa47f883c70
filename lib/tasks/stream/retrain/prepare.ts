import { QuiverError, type TaskContext } from "quiver";
import { explain } from "../../../base/errors.ts";
import { modulePath } from "../../../base/installation.ts";
import { Team } from "../../../base/threads/team.ts";
import { parseLearner } from "../../../ml/learner-spec.ts";
import { SavedModel } from "../../../models/model.ts";
import { Scorer } from "../scorer.ts";
import type { RetrainingInputs } from "../tasks.ts";
import { fitJob } from "./fit.ts";
import { pack } from "./packing.ts";
import { Retrainer } from "./retrainer.ts";
import { type TrainingRows, TrainingSet } from "./training-set.ts";

/** Training has a thread of its own, so that scoring goes on meanwhile. */
export function startTeam(): Team {
  return new Team(modulePath("lib/tasks/stream/retrain/worker"), 2);
}

export function prepare(
  { model, rows, retraining: { learner, every, share, maxRows, numbers, minHeldOut, seed } }: RetrainingInputs,
  team: Team,
  context: TaskContext,
  messageColumns?: string,
): { scorer: Scorer; retrainer: Retrainer } {
  // A wrong setting is refused now, and not at the first retraining.
  parseLearner(learner);
  const frozen = SavedModel.decode(model);
  const scorer = new Scorer(frozen, "static", { numbers, messageColumns });
  const set = new TrainingSet(frozen.schema, maxRows, seed).addFrame(rows);
  const fit = (rows: TrainingRows): Promise<Uint8Array> =>
    team.delegate(fitJob, { blueprint: frozen.schema, rows: pack(rows), learner, seed }).catch((cause) => {
      throw new QuiverError(`A retraining failed: ${explain(cause)}`, { cause });
    });
  return { scorer, retrainer: new Retrainer({ scorer, frozen, set, share, every, minHeldOut, fit }, context) };
}

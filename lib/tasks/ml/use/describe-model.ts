import { profileTraining } from "../../../models/drift/profile.ts";
import { SavedModel } from "../../../models/model.ts";
import { gatherEvidence } from "../../../models/promotion/evidence.ts";
import { LearnedRows } from "../../../models/promotion/learned-rows.ts";
import { describeScores } from "../../../models/scores.ts";
import type { RunOf } from "../../late.ts";
import type { describeModel } from "./tasks.ts";

export const run: RunOf<typeof describeModel> = ({ model: file, train, heldOut }, { note }) => {
  const model = SavedModel.decode(file);
  const evidence = gatherEvidence(model, train, heldOut);
  const { name, test } = evidence.baseline;
  note(`The baseline, ${name}, has ${describeScores(test, model.schema.metric)} on the held-out rows.`);
  const training = profileTraining(model, train, heldOut);
  return {
    file: new SavedModel({ ...model.schema, training }, model.learner).encode(),
    learned: LearnedRows.of(model, train).encode(),
    evidence,
  };
};

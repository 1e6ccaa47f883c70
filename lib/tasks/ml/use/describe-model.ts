import { profileTraining } from "../../../models/drift/profile.ts";
import { SavedModel } from "../../../models/model.ts";
import { LearnedRows } from "../../../models/promotion/learned-rows.ts";
import type { RunOf } from "../../late.ts";
import type { describeModel } from "./tasks.ts";

export const run: RunOf<typeof describeModel> = ({ model: file, train, heldOut }) => {
  const model = SavedModel.decode(file);
  const training = profileTraining(model, train, heldOut);
  return {
    file: new SavedModel({ ...model.schema, training }, model.learner).encode(),
    learned: LearnedRows.of(model, train).encode(),
  };
};

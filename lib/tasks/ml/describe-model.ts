import { bytes, table, task, value } from "quiver";
import { profileTraining } from "../../models/drift/profile.ts";
import { SavedModel } from "../../models/model.ts";
import { gatherEvidence } from "../../models/promotion/evidence.ts";
import { LearnedRows } from "../../models/promotion/learned-rows.ts";
import { evidenceSchema } from "../../models/promotion/verdict.ts";
import { describeScores } from "../../models/scores.ts";

/** Records what later runs need to know of a model: its columns' profile, its rows, and its lead over a baseline. */
export const describeModel = task({
  inputs: { model: bytes(), train: table(), heldOut: table() },
  output: { file: bytes(), learned: bytes(), evidence: value(evidenceSchema) },
  run({ model: file, train, heldOut }, { note }) {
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
  },
});

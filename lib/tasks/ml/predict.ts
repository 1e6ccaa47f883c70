import { bytes, table, task } from "quiver";
import { SavedModel } from "../../models/mod.ts";
import type { Frame } from "../../table/table.ts";

/** Adds the column `prediction` to a table, and for classes `confidence`. */
export const predict = task({
  inputs: { model: bytes(), rows: table() },
  output: table(),
  *run({ model: file, rows }, { note }): Generator<Frame> {
    const model = SavedModel.decode(file);
    const warning = model.checkColumns(Object.keys(rows.columns));
    if (warning) note(warning);
    for (const batch of rows.batches()) {
      const { predicted, confidence } = model.score(batch);
      yield batch.with({ prediction: predicted, ...model.label.kind === "class" && { confidence } });
    }
  },
});

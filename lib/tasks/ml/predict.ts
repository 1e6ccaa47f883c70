import { bytes, table, task } from "quiver";
import { DriftMonitor } from "../../models/drift/monitor.ts";
import { sampleOf } from "../../models/drift/profile.ts";
import { SavedModel } from "../../models/mod.ts";
import type { Frame } from "../../table/table.ts";

/** Adds the column `prediction` to a table, and for classes `confidence`. */
export const predict = task({
  inputs: { model: bytes(), rows: table() },
  output: table(),
  *run({ model: file, rows }, { warn }): Generator<Frame> {
    const model = SavedModel.decode(file);
    const warning = model.checkColumns(Object.keys(rows.columns));
    if (warning) warn(warning);
    const drift = new DriftMonitor(model).add(sampleOf(rows)).drift();
    if (drift) warn(drift.text);
    for (const batch of rows.batches()) {
      const { predicted, confidence } = model.score(batch);
      yield batch.with({ prediction: predicted, ...model.label.kind === "class" && { confidence } });
    }
  },
});

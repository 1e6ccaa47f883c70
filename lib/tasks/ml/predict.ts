import { bytes, optional, table, task, value } from "quiver";
import { z } from "zod";
import { DriftMonitor } from "../../models/drift/monitor.ts";
import { sampleOf } from "../../models/drift/profile.ts";
import { SavedModel } from "../../models/mod.ts";
import { extraColumns } from "../../models/predictions.ts";
import type { Frame } from "../../table/table.ts";

/** Adds the column `prediction` to a table, and for classes `confidence`. */
export const predict = task({
  inputs: {
    model: bytes(),
    rows: table(),
    /** Adds `probability_<class>` for each class. */
    probabilities: optional(value(z.boolean())),
    /** Adds `baseline`, and `contribution_<column>` for each of the model's columns. */
    contributions: optional(value(z.boolean())),
  },
  output: table(),
  *run({ model: file, rows, ...extras }, { warn }): Generator<Frame> {
    const model = SavedModel.decode(file);
    const warning = model.checkColumns(Object.keys(rows.columns));
    if (warning) warn(warning);
    const drift = new DriftMonitor(model).add(sampleOf(rows)).drift();
    if (drift) warn(drift.text);
    for (const batch of rows.batches()) {
      const scored = model.score(batch);
      yield batch.with({
        prediction: scored.predicted,
        ...model.label.kind === "class" && { confidence: scored.confidence },
        ...extraColumns(model, batch, scored, extras),
      });
    }
  },
});

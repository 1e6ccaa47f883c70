import { listNames } from "../../../base/text/suggest.ts";
import { DriftMonitor } from "../../../models/drift/monitor.ts";
import { sampleOf } from "../../../models/drift/profile.ts";
import { SavedModel } from "../../../models/model.ts";
import { extraColumns } from "../../../models/predictions.ts";
import { UnreadableValues } from "../../../models/encoding/unreadable.ts";
import type { Frame } from "../../../table/table.ts";
import type { RunOf } from "../../late.ts";
import type { predict } from "./tasks.ts";

/** Up to this share of unreadable values gets a note. A warning may notify someone. */
const MOST_STRAYS = 0.05;

export const run: RunOf<typeof predict> = function* (
  { model: file, rows, ...extras },
  { note, warn },
): Generator<Frame> {
  const model = SavedModel.decode(file);
  const warning = model.checkColumns(Object.keys(rows.columns));
  if (warning) warn(warning);
  const drift = new DriftMonitor(model).add(sampleOf(rows)).drift();
  if (drift) warn(drift.text);
  const [unreadable, replaced] = [new UnreadableValues(), new Set<string>()];
  for (const batch of rows.batches()) {
    const scored = model.score(batch, unreadable);
    const added = {
      prediction: scored.predicted,
      ...model.label.kind === "class" && { confidence: scored.confidence },
      ...extraColumns(model, batch, scored, extras),
    };
    for (const name of Object.keys(added)) if (Object.hasOwn(rows.columns, name)) replaced.add(name);
    yield batch.with(added);
  }
  const say = unreadable.most > MOST_STRAYS * rows.numRows ? warn : note;
  for (const text of unreadable.warnings().values()) say(text);
  if (replaced.size > 0) {
    warn(`Replaced the rows' own ${listNames([...replaced], 8)}. To keep a column, rename it before this stage.`);
  }
};

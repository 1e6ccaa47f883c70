import { bytes, optional, table, task, type TaskContext, value } from "quiver";
import { z } from "zod";
import { countOf } from "../../base/units.ts";
import { factsSchema, type ModelFacts, type ModelVersion } from "../../models/catalog.ts";
import { LostModelError, openRegistry, type Registry, type Verdict, verdictByOrigin } from "../../models/registry.ts";
import { describeScores, formatScore, mainScore } from "../../models/tally.ts";
import type { Table } from "../../table/table.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { tallyOn } from "./evaluate.ts";

interface Contest {
  readonly registry: Registry;
  readonly name: string;
  readonly challenger: ModelFacts;
  readonly heldOut: Table;
  readonly progress: TaskContext["progress"];
}

/** Saves a version, which becomes champion if it is no worse than the champion on the same held-out rows. */
export const saveModel = task({
  inputs: {
    name: value(z.string()),
    file: bytes(),
    facts: value(factsSchema),
    heldOut: table(),
    modelStore: optional(value(z.string())),
  },
  output: value(z.object({ name: z.string(), version: z.string(), promoted: z.boolean(), champion: z.string() })),
  cache: false,
  async run({ name, file, facts, heldOut, modelStore }, { home, note, progress }) {
    const registry = openRegistry(modelStore, home);
    const contest = { registry, name, challenger: facts, heldOut, progress };
    const { version, champion, verdict } = await registry.submit(name, file, facts, (held) => judge(held, contest));
    const model = `${name} ${version}${facts.synthetic ? " (trained on synthetic data)" : ""}`;
    const standing = champion === version ? "is the champion" : `the champion stays ${champion}`;
    if (verdict?.promoted) note(`Saved ${model} as the champion: ${verdict.reason}.`);
    else if (verdict) note(`Saved ${model}, but ${standing}: ${verdict.reason}.`);
    else note(`The model ${model} was saved before, and ${standing}.`);
    return { name, version, promoted: verdict?.promoted ?? false, champion };
  },
});

async function judge(champion: ModelVersion, contest: Contest): Promise<Verdict> {
  const { registry, name, challenger, heldOut, progress } = contest;
  const byOrigin = verdictByOrigin(challenger, champion);
  if (byOrigin) return byOrigin;
  const ours = mainScore(challenger.test);
  if (headerKey(champion.label) !== headerKey(challenger.label) || mainScore(champion.test).name !== ours.name) {
    return { promoted: false, reason: "it predicts something else. Use another name, or promote it by hand" };
  }
  try {
    const { model } = await registry.load(name, champion.version);
    const theirs = tallyOn(model, heldOut, progress).scores();
    if (!theirs) return { promoted: true, reason: "the last one cannot read these labels" };
    const absent = model.absentColumns(Object.keys(heldOut.columns)).length;
    const reason =
      `${describeScores(challenger.test)} against ${formatScore(mainScore(theirs).value)} for ${champion.version} ` +
      `on the same ${countOf(heldOut.numRows, "held-out row")}` +
      (absent === 0 ? "" : `, which lack ${absent} of that one's columns`) +
      (champion.holdout === challenger.holdout ? "" : ", some of which that one may have learned from");
    return { promoted: ours.merit >= mainScore(theirs).merit, reason };
  } catch (error) {
    if (error instanceof LostModelError) return { promoted: true, reason: "the last one's file is missing or damaged" };
    throw error;
  }
}

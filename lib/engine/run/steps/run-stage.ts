import type { StoredOutputs } from "../../../cache/stored.ts";
import type { Stage } from "../../../dag/wiring/step.ts";
import type { JobInput } from "../../executor.ts";
import { type Units, unitsOf } from "../../plan/expand-stage.ts";
import { endMapped, type ItemEnd, judgeItems, shownItem, withItemProgress } from "./mapped-items.ts";
import { endUnfinished, runUnit } from "../unit/reuse-or-compute.ts";
import type { RunState } from "../run-state.ts";
import { inputSetting } from "./stage-inputs.ts";

/** Runs a stage whose gate is open. The journal tells how it ended, unless this throws. */
export async function runStage(run: RunState, stage: Stage): Promise<void> {
  const work = await unitsOf(stage, run.planner, inputSetting(run, stage));
  if (stage.over !== undefined) return await runItems(run, stage, work);
  const outputs = await runUnit(run, work.whole);
  if (outputs) run.finishedOutputs.set(stage.name, outputs);
}

async function runItems(run: RunState, stage: Stage, { whole, units, faults }: Units): Promise<void> {
  const { journal } = run;
  const { readyAt } = journal.of(stage.name);
  for (const { name } of units) journal.addWithin(stage.name, { name, needs: [], status: "pending", readyAt });
  const outputs = await withItemProgress(run, stage, units, async (unit) => {
    if (!faults?.has(unit)) return await runUnit(run, unit);
    endUnfinished(run, unit.name, faults.get(unit));
  });
  const items = units.map(({ name, inputs }, index): ItemEnd => {
    const end = journal.of(name);
    return end.status === "failed" ? { ...end, shown: shownItem(run, name, index, dataOf(inputs[stage.over!])) } : end;
  });
  judgeItems(stage, items);
  const gathered = await run.finishedOutputs.gather(stage, outputs.filter(Boolean) as StoredOutputs[]);
  // What the items share lets `plan` speak for them before their list is known.
  run.planner.finished(whole);
  endMapped(run, stage, items, gathered);
}

function dataOf(input: JobInput | undefined): unknown {
  return input?.kind === "json" ? JSON.parse(input.json) : input?.kind === "source" ? input.path : undefined;
}

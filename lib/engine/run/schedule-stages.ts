import { QuiverError } from "../../base/errors.ts";
import { after } from "../../base/sleep.ts";
import { countOf, formatDuration } from "../../base/units.ts";
import { snapshotSource } from "../../cache/source-snapshot.ts";
import type { StoredOutputs } from "../../cache/stored.ts";
import type { Stage } from "../../dag/stage.ts";
import type { InputSetting } from "../plan/inputs.ts";
import { itemsReason } from "../plan/planner.ts";
import { withRetries } from "./retry.ts";
import { endUnfinished, runUnit } from "./reuse-or-compute.ts";
import type { RunState } from "./run-state.ts";
import { fetchSource, isRemote, localPathOf } from "../sources.ts";
import { type Units, unitsOf } from "../plan/expand-stage.ts";

/** Each stage starts as soon as its needs have finished. */
export async function runStages(run: RunState): Promise<void> {
  const finished = new Map<string, Promise<boolean>>();
  const whenReady = async (stage: Stage): Promise<boolean> => {
    const needs = await Promise.all(stage.needs.map((need) => finished.get(need)));
    const unmet = stage.needs[needs.indexOf(false)];
    if (unmet === undefined && !run.stop.requested) return await runStage(run, stage);
    const { status, reason } = run.journal.of(unmet ?? stage.name);
    if (status === "failed") run.journal.end(stage.name, { status: "skipped", reason: `${unmet} failed` });
    else run.journal.end(stage.name, status === "skipped" ? { status, reason } : { status: "cancelled" });
    return false;
  };
  for (const stage of run.prepared.graph.stages.values()) finished.set(stage.name, whenReady(stage));
  await Promise.all(finished.values());
}

/** Runs a stage whose needs have finished, and resolves with whether it finished too. */
async function runStage(run: RunState, stage: Stage): Promise<boolean> {
  run.journal.update(stage.name, { readyAt: Date.now() });
  try {
    const work = await unitsOf(stage, run.planner, inputSetting(run, stage));
    if (stage.over !== undefined) return await runItems(run, stage, work);
    const outputs = await runUnit(run, work.whole);
    if (outputs) run.finishedOutputs.set(stage.name, outputs);
    return outputs !== undefined;
  } catch (error) {
    endUnfinished(run, stage.name, error);
    return false;
  }
}

async function runItems(run: RunState, stage: Stage, { whole, units }: Units): Promise<boolean> {
  const { journal } = run;
  const { position, readyAt } = journal.of(stage.name);
  for (const [item, { name }] of units.entries()) {
    journal.add({ name, position, item, parent: stage.name, needs: [], status: "pending", readyAt });
  }
  let done = 0;
  const outputs = await Promise.all(units.map(async (unit) => {
    const outputs = await runUnit(run, unit);
    journal.update(stage.name, { progress: { done: ++done, total: units.length, label: "items" } });
    return outputs;
  }));
  const items = units.map(({ name }) => journal.of(name));
  const failed = items.filter(({ status }) => status === "failed");
  if (outputs.includes(undefined)) {
    const [first] = failed;
    throw new QuiverError(
      `${failed.length} of ${countOf(items.length, "item")} failed. ${first?.name}: ${first?.error}`,
    );
  }
  const gathered = await run.finishedOutputs.gather(stage, outputs as StoredOutputs[]);
  // What the items share lets `plan` speak for them before their list is known.
  run.planner.finished(whole);
  if (Object.keys(gathered).length > 0) run.cache.keep(gathered);
  const ran = items.filter(({ status }) => status === "ran");
  const reason = ran.length > 0 ? itemsReason(ran.length, items.length, ran[0].reason) : undefined;
  journal.end(stage.name, { status: ran.length > 0 ? "ran" : "cached", reason, outputs: gathered });
  return true;
}

function inputSetting(run: RunState, stage: Stage): InputSetting {
  const { cache, finishedOutputs, prepared: { secrets, request } } = run;
  const fetched = new Map<string, string>();
  return {
    finishedOutputs,
    secrets,
    objects: cache.objects,
    async snapshot(source) {
      if (isRemote(source) && !fetched.has(source)) fetched.set(source, await fetchFor(run, stage, source));
      return snapshotSource(fetched.get(source) ?? localPathOf(source, request.cwd), cache.hashes, request.home);
    },
  };
}

/** A download is part of its stage: it shows there, and has the stage's retries and timeout. */
function fetchFor({ journal, stop, prepared }: RunState, stage: Stage, source: string): Promise<string> {
  const { name, timeoutMs = Infinity } = stage;
  const log = (text: string): void => journal.log(name, 1, text);
  const progress = (done: number, total?: number): void =>
    journal.update(name, { progress: { done, total, label: "bytes" } });
  journal.update(name, { status: "running", startedAt: Date.now() });
  const fetchOnce = async (controller: AbortController): Promise<string> => {
    const callOff = after(timeoutMs, () => controller.abort());
    try {
      return await fetchSource(source, prepared.request.home, { signal: controller.signal, log, progress });
    } catch (error) {
      throw controller.signal.aborted
        ? new QuiverError(`Its download timed out after ${formatDuration(timeoutMs)}.`)
        : error;
    } finally {
      callOff();
    }
  };
  return stop.guard(({ signal }) => withRetries(stage, signal, (_, text) => log(text), () => stop.guard(fetchOnce)));
}

import { QuiverError } from "../../base/errors.ts";
import { countOf } from "../../base/units.ts";
import { Cache } from "../../cache/cache.ts";
import { snapshotSource } from "../../cache/source-snapshot.ts";
import type { Stage } from "../../dag/stage.ts";
import type { InputSetting } from "./inputs.ts";
import { itemsReason, Planner } from "./planner.ts";
import { prepare, type Request } from "./prepare.ts";
import { FinishedOutputs } from "./finished-outputs.ts";
import { isRemote, localPathOf } from "../sources.ts";
import { resolveInputs, unitsOf } from "./expand-stage.ts";

export interface PlannedStage {
  readonly name: string;
  readonly parent?: string;
  /** `maybe` runs only if something that cannot be known yet turns out changed. */
  readonly action: "run" | "cached" | "maybe";
  readonly reason: string | null;
}

export interface Plan {
  readonly workflow: string;
  readonly stages: readonly PlannedStage[];
}

class NotFetched extends Error {}

/** Says what a run would do. It runs no task and downloads nothing. */
export async function plan(request: Request): Promise<Plan> {
  const prepared = await prepare(request);
  using cache = new Cache(request.home);
  const planner = new Planner(prepared, cache);
  const setting: InputSetting = {
    finishedOutputs: new FinishedOutputs(cache.objects),
    objects: cache.objects,
    secrets: prepared.secrets,
    snapshot(source) {
      if (isRemote(source)) throw new NotFetched(`if ${source} has changed`);
      return snapshotSource(localPathOf(source, request.cwd), cache.hashes, request.home);
    },
  };
  const stages: PlannedStage[] = [];
  const unfinished = new Set<string>();
  for (const stage of prepared.graph.stages.values()) {
    const awaited = stage.needs.filter((need) => unfinished.has(need));
    let planned: PlannedStage[];
    try {
      planned = awaited.length > 0
        ? [await planBelow(stage, awaited, planner, setting)]
        : await planReady(stage, planner, setting);
    } catch (error) {
      if (!(error instanceof NotFetched || error instanceof QuiverError)) throw error;
      const certain = error instanceof NotFetched
        ? planner.certainReason(planner.unit(stage, {}))
        : `it will fail: ${error.message}`;
      planned = [{ name: stage.name, action: certain ? "run" : "maybe", reason: certain ?? error.message }];
    }
    if (planned[0].action !== "cached") unfinished.add(stage.name);
    for (const one of planned) stages.push(one);
  }
  return { workflow: prepared.workflow.name, stages: prepared.secrets.maskDeep(stages) };
}

async function planReady(stage: Stage, planner: Planner, setting: InputSetting): Promise<PlannedStage[]> {
  const { units } = await unitsOf(stage, planner, setting);
  const decisions = await Promise.all(units.map((unit) => planner.decide(unit)));
  const reused = decisions.flatMap((decision) => decision.action === "reuse" ? [decision.entry.outputs] : []);
  const planned = decisions.map(({ action, reason }, index): PlannedStage => ({
    name: units[index].name,
    parent: stage.over && stage.name,
    action: action === "run" ? "run" : "cached",
    reason: reason ?? null,
  }));
  const toRun = planned.filter(({ action }) => action === "run");
  if (stage.over === undefined) {
    if (toRun.length === 0) setting.finishedOutputs.set(stage.name, reused[0]);
    return planned;
  }
  if (toRun.length === 0) await setting.finishedOutputs.gather(stage, reused);
  const reason = toRun.length > 0 ? itemsReason(toRun.length, units.length, toRun[0].reason) : null;
  return [{ name: stage.name, action: toRun.length > 0 ? "run" : "cached", reason }, ...planned];
}

async function planBelow(
  stage: Stage,
  awaited: string[],
  planner: Planner,
  setting: InputSetting,
): Promise<PlannedStage> {
  const known = Object.keys(stage.inputs).filter((name) => setting.finishedOutputs.hasAll(stage.inputs[name]));
  const certain = planner.certainReason(planner.unit(stage, await resolveInputs(stage, known, setting)));
  if (certain) return { name: stage.name, action: "run", reason: certain };
  const above = awaited.length > 3 ? countOf(awaited.length, "stage") : awaited.join(" or ");
  return { name: stage.name, action: "maybe", reason: `if the output of ${above} changes` };
}

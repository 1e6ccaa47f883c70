import { Cache } from "../../cache/cache.ts";
import { snapshotSource } from "../../cache/source-snapshot.ts";
import { isRemote, localPathOf } from "../sources.ts";
import { FinishedOutputs } from "./finished-outputs.ts";
import { Forecast, NotFetched, type PlannedStage } from "./forecast.ts";
import { Planner } from "./planner.ts";
import { prepare, type Request } from "./prepare.ts";

export interface Plan {
  readonly workflow: string;
  readonly stages: readonly PlannedStage[];
}

/** Says what a run would do. It runs no task and downloads nothing. */
export async function plan(request: Request): Promise<Plan> {
  const prepared = await prepare(request);
  using cache = new Cache(request.home);
  const forecast = new Forecast(new Planner(prepared, cache), {
    finishedOutputs: new FinishedOutputs(cache.objects),
    objects: cache.objects,
    secrets: prepared.secrets,
    snapshot(source) {
      if (isRemote(source)) throw new NotFetched(`if ${source} has changed`);
      return snapshotSource(localPathOf(source, request.cwd), cache.hashes, request.home);
    },
  });
  const stages = await forecast.ofSteps(prepared.graph.steps);
  return { workflow: prepared.workflow.name, stages: prepared.secrets.maskDeep(stages) };
}

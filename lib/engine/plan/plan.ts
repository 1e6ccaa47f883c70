import { Cache } from "../../cache/cache.ts";
import { snapshotSource } from "../../cache/source-snapshot.ts";
import { isRemote, localPathOf } from "../sources.ts";
import { FinishedOutputs } from "./finished-outputs.ts";
import { Forecast, NotFetched, type PlannedStage } from "./forecast.ts";
import { Planner } from "./planner.ts";
import { prepare, type Request } from "./prepare.ts";
import type { OpenSharedResults, SharingFault } from "./shared-results.ts";

export interface Plan {
  readonly workflow: string;
  readonly stages: readonly PlannedStage[];
  /** Present only if there are any. */
  readonly warnings?: readonly SharingFault[];
}

/** Says what a run would do. It runs no task and downloads no source. */
export async function plan(request: Request, sharedCache?: OpenSharedResults): Promise<Plan> {
  const prepared = await prepare(request);
  using cache = new Cache(request.home);
  const shared = sharedCache?.(prepared, cache, "plan");
  const forecast = new Forecast(new Planner(prepared, cache, undefined, shared), {
    finishedOutputs: new FinishedOutputs(cache.objects),
    objects: cache.objects,
    secrets: prepared.secrets,
    snapshot(source) {
      if (isRemote(source)) throw new NotFetched(`if ${source} has changed`);
      return snapshotSource(localPathOf(source, request.cwd), cache.hashes, request.home);
    },
  });
  const stages = await forecast.ofSteps(prepared.graph.steps);
  const warnings = shared?.faults.length ? { warnings: shared.faults } : {};
  return { workflow: prepared.workflow.name, stages: prepared.secrets.maskDeep(stages), ...warnings };
}

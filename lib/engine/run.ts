import { explain, QuiverError, UsageError } from "../base/errors.ts";
import { removeIfPresent } from "../base/files.ts";
import { isPlainObject } from "../base/json.ts";
import { Lease, scratchFolder, sweepDeadRuns } from "../base/lease.ts";
import { Cache } from "../cache/cache.ts";
import { downFrom, stageNamed } from "../dag/graph.ts";
import type { Stage } from "../dag/stage.ts";
import { History } from "../history/history.ts";
import { Recorder } from "../history/recorder.ts";
import {
  isFinished,
  newRunId,
  type RunEnd,
  type RunStart,
  type StageRecord,
  type Trigger,
} from "../history/records.ts";
import type { Executor } from "./executor.ts";
import { Journal, type Observer } from "./journal.ts";
import { type Earlier, Planner } from "./planner.ts";
import { LocalPool } from "./pool.ts";
import { prepare, type Prepared, type Request } from "./prepare.ts";
import { Products } from "./products.ts";
import { runStage } from "./run-stage.ts";
import type { Running } from "./running.ts";
import { Stop } from "./stop.ts";

export interface RunRequest extends Request {
  /** Chosen by a caller that must know it beforehand; see `newRunId`. */
  readonly id?: string;
  readonly trigger: Trigger;
  /** The id of the run that this one continues. */
  readonly rerunOf?: string;
  /** The budget of cores. Default: all. */
  readonly jobs?: number;
}

export interface RunOptions {
  readonly observer?: Observer;
  /** Cancels the run. */
  readonly signal?: AbortSignal;
  /** Default: child processes on this machine. It is closed when the run ends. */
  readonly executor?: Executor;
  /** Puts an executor for other machines in front of that one, which it closes in turn. */
  readonly distribute?: (run: { id: string; prepared: Prepared; local: Executor }) => Promise<Executor>;
}

const FLUSH_EVERY_MS = 100;

/** Runs a workflow to its end and returns the run's id. An invalid workflow throws, and leaves no run. */
export async function runWorkflow(request: RunRequest, options: RunOptions = {}): Promise<string> {
  await using cleanUp = new AsyncDisposableStack();
  let executor = options.executor ?? new LocalPool(request.jobs ?? navigator.hardwareConcurrency, request.cwd);
  let closing: Promise<void> | undefined;
  const closeExecutor = (): Promise<void> => closing ??= executor.close();
  cleanUp.defer(closeExecutor);

  const prepared = await prepare(request);
  const { home, id = newRunId() } = request;
  executor = await options.distribute?.({ id, prepared, local: executor }) ?? executor;
  const history = cleanUp.use(new History(home));
  const start = startOf(id, request, prepared);
  const stages = [...prepared.graph.stages.values()].map(pendingRecord);
  const earlier = earlierRun(history, prepared, request.rerunOf);
  // Under the history's lock, since two schedulers may start a run of the same id.
  const { cache, recorder } = history.database.transaction(() => {
    if (history.find(id)) throw new UsageError(`Run ${id} exists already.`);
    const lease = cleanUp.use(new Lease(home, id));
    return { cache: cleanUp.use(new Cache(home, lease)), recorder: new Recorder(history.database, start, stages) };
  });
  sweepDeadRuns(home);
  const planner = new Planner(prepared, cache, earlier);
  options.observer?.started(start, stages);
  const journal = new Journal(stages, recorder, prepared.secrets, options.observer);
  const stop = new Stop();
  const run: Running = { id, prepared, cache, planner, products: new Products(cache.objects), journal, executor, stop };

  let fault: string | undefined;
  const keepUp = (): void => {
    try {
      recorder.flush();
      if (!stop.requested && recorder.isCancelRequested()) stop.request();
    } catch (error) {
      fault ??= `Cannot write the run's history: ${explain(error)}`;
      stop.request();
    }
  };
  cleanUp.adopt(setInterval(keepUp, FLUSH_EVERY_MS), clearInterval);
  if (options.signal?.aborted) stop.request();
  options.signal?.addEventListener("abort", () => stop.request());

  await runStages(run);
  await closeExecutor();
  removeIfPresent(scratchFolder(home, id));
  try {
    cache.recordUse();
    recorder.finish(endOf(run, fault));
  } catch (cause) {
    throw new QuiverError(`Cannot write the history of run ${id}: ${explain(cause)}`, { cause });
  }
  return id;
}

/** Each stage starts as soon as its needs have finished. */
async function runStages(run: Running): Promise<void> {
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

/** The stages that a rerun may take over: all but the forced ones and those below them. */
function earlierRun(history: History, { graph, request }: Prepared, id: string | undefined): Earlier | undefined {
  if (id === undefined) return undefined;
  const forced = request.force ?? [];
  const redone = downFrom(graph, forced.map((name) => stageNamed(graph, name).name));
  // Forcing one item leaves the others of its stage alone.
  for (const name of forced) if (!graph.stages.has(name)) redone.delete(stageNamed(graph, name).name);
  const kept = history.stages(history.run(id)).filter(({ name, parent }) => !redone.has(parent ?? name));
  return { id, stages: new Map(kept.map((stage) => [stage.name, stage])) };
}

function startOf(id: string, request: RunRequest, { workflow, storedParams }: Prepared): RunStart {
  const { trigger, path, cwd, tick = null, rerunOf = null, until = [] } = request;
  return {
    id,
    workflow: workflow.name,
    trigger,
    tick,
    rerunOf,
    path,
    cwd,
    until,
    params: storedParams,
    startedAt: Date.now(),
  };
}

function pendingRecord({ name, needs, over }: Stage, position: number): StageRecord {
  return { name, position, needs, mapped: over === undefined ? undefined : true, status: "pending" };
}

function endOf({ journal, products, stop, prepared }: Running, fault: string | undefined): RunEnd {
  const stages = [...journal.stages.values()];
  const failed = stages.find(({ status }) => status === "failed");
  const results = prepared.secrets.maskDeep(products.fill(prepared.graph.results));
  const name = prepared.workflow.headline;
  const value = name?.split(".").reduce((data, field) => isPlainObject(data) ? data[field] : undefined, results);
  const headline = name && typeof value === "number" ? { name, value } : null;
  const error = fault ?? (failed ? `${failed.name}: ${failed.error}` : null);
  if (!fault && stages.every(({ status }) => isFinished(status))) {
    return { status: "succeeded", results, headline, error };
  }
  return { status: stop.requested && !fault ? "cancelled" : "failed", results, headline, error };
}

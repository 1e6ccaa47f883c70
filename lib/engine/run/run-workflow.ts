import { explain, QuiverError, UsageError } from "../../base/errors.ts";
import { removeIfPresent } from "../../base/files.ts";
import { Lease, scratchFolder, sweepDeadRuns } from "../../base/locks/lease.ts";
import { Cache } from "../../cache/cache.ts";
import { writeWholeCopies } from "../../cache/views/whole-copies.ts";
import type { Graph } from "../../dag/wiring/graph.ts";
import { History } from "../../history/history.ts";
import { Recorder } from "../../history/recorder.ts";
import { newRunId } from "../../history/records.ts";
import type { Executor, WorkflowRef } from "../executor.ts";
import { hashSourceEarly } from "./early-hash.ts";
import { Journal, type Observer } from "./journal.ts";
import { Planner } from "../plan/planner.ts";
import { LocalPool } from "../pool/local-pool.ts";
import { prepare, type Prepared } from "../plan/prepare.ts";
import { FinishedOutputs } from "../plan/finished-outputs.ts";
import type { OpenSharedResults } from "../plan/shared-results.ts";
import { Limits } from "./limits.ts";
import { earlierRun } from "./rerun/earlier-runs.ts";
import { endOf, pendingRecord, startOf } from "./history-records.ts";
import { runSteps } from "./steps/schedule-steps.ts";
import type { RunState } from "./run-state.ts";
import { sealParams } from "./rerun/sealed-params.ts";
import { hasHiddenQuery } from "../secrets.ts";
import { Stop } from "./stop.ts";
import type { RunRequest } from "./request.ts";

export interface RunOptions {
  readonly observer?: Observer;
  /** Cancels the run. */
  readonly signal?: AbortSignal;
  /** Default: child processes on this machine. It is closed when the run ends. */
  readonly executor?: Executor;
  /** Changes the workflow once it is wired, as a test does to replace stages. */
  readonly adapt?: (prepared: Prepared) => Prepared;
  /** Puts an executor for other machines in front of that one, which it closes in turn. */
  readonly distribute?: (run: { id: string; prepared: Prepared; local: Executor }) => Promise<Executor>;
  readonly sharedCache?: OpenSharedResults;
}

const FLUSH_EVERY_MS = 100;

/** Runs a workflow to its end and returns the run's id. An invalid workflow throws, and leaves no run. */
export async function runWorkflow(request: RunRequest, options: RunOptions = {}): Promise<string> {
  await using cleanUp = new AsyncDisposableStack();
  const { home, cwd, id = newRunId(), jobs: cores = navigator.hardwareConcurrency } = request;
  let executor = options.executor ?? new LocalPool({ cores, cwd, home, loadedSince: performance.timeOrigin });
  const load = !options.executor && executor instanceof LocalPool ? executor.warmUp() : undefined;
  let closing: Promise<void> | undefined;
  const closeExecutor = (): Promise<void> => closing ??= executor.close();
  cleanUp.defer(closeExecutor);

  const onWired = (workflow: WorkflowRef, graph: Graph): void => {
    load?.({ workflow, isFirst: true });
    if (cores > 1) cleanUp.use(hashSourceEarly(graph, request));
  };
  const prepared = await prepare(request, onWired).then(options.adapt);
  executor = await options.distribute?.({ id, prepared, local: executor }) ?? executor;
  const history = cleanUp.use(new History(home));
  const start = startOf(id, request, prepared);
  const stages = prepared.graph.steps.map(pendingRecord);
  const earlier = earlierRun(history, request.rerunOf);
  // Under the history's lock, since two schedulers may start a run of the same id.
  const { cache, recorder } = history.database.transaction(() => {
    if (history.find(id)) throw new UsageError(`Run ${id} exists already.`);
    const lease = cleanUp.use(new Lease(home, id));
    return { cache: cleanUp.use(new Cache(home, lease)), recorder: new Recorder(history.database, start, stages) };
  });
  if (hasHiddenQuery(start.params)) sealParams(home, id, prepared.secrets.maskParams(prepared.ref.params, "kept"));
  sweepDeadRuns(home);
  const shared = options.sharedCache?.(prepared, cache, "run");
  options.observer?.started(start, stages);
  const journal = new Journal(stages, recorder, cache.backlog, prepared.secrets, options.observer);
  const stop = new Stop(() => shared?.abort());
  const planner = new Planner(prepared, cache, earlier, shared);
  const run: RunState = {
    id,
    prepared,
    cache,
    shared,
    planner,
    finishedOutputs: new FinishedOutputs(cache.objects),
    journal,
    executor,
    limits: cleanUp.use(new Limits(home, id)),
    stop,
    earlier,
  };

  let fault: string | undefined;
  const keepUp = (): void => {
    try {
      cache.backlog.commitResults();
      journal.flush();
      if (!stop.requested && recorder.isCancelRequested()) stop.request();
    } catch (error) {
      fault ??= `Cannot write the run's history: ${explain(error)}`;
      stop.request();
    }
  };
  cleanUp.adopt(setInterval(keepUp, FLUSH_EVERY_MS), clearInterval);
  if (options.signal?.aborted) stop.request();
  options.signal?.addEventListener("abort", () => stop.request());

  await runSteps(run, prepared.graph.steps);
  // The last writes go on while the workers end.
  const closed = closeExecutor();
  keepUp();
  await closed;
  await shared?.close();
  // Triggers and other programs take the paths in the results.
  const returned = stop.requested ? [] : run.finishedOutputs.tablesIn(prepared.graph.results);
  const [unwritten] = (await writeWholeCopies(home, returned, { areChecked: true })).values();
  fault ??= unwritten;
  // Only now, since a stage's warnings start afresh with each attempt.
  for (const { stage, text } of shared?.faults ?? []) {
    journal.report(stage, { warnings: [...journal.of(stage).warnings ?? [], { text }] });
  }
  removeIfPresent(scratchFolder(home, id));
  try {
    cache.flush();
    cache.recordUse();
    recorder.finish(endOf(run, fault));
  } catch (cause) {
    throw new QuiverError(`Cannot write the history of run ${id}: ${explain(cause)}`, { cause });
  }
  return id;
}

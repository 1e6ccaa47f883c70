import { join } from "node:path";
import { fingerprintTasks } from "../../cache/code/mod.ts";
import { CodeWatch } from "../../cache/code-watch.ts";
import { hideInRememberedPaths } from "../../cache/file-hashes.ts";
import { type CodeMark, codeMarkOf } from "../../cache/manifest.ts";
import type { WatchScope } from "../../cache/reads/reads.ts";
import type { Graph } from "../../dag/wiring/graph.ts";
import { paramsFromTexts } from "../../dag/param-text.ts";
import { type Params, withDefaults } from "../../dag/params.ts";
import { tickAt } from "../../dag/period.ts";
import { declaredName, upTo } from "../../dag/wiring/selection.ts";
import type { Task } from "../../dag/task.ts";
import type { Workflow } from "../../dag/workflow.ts";
import type { WorkflowRef } from "../executor.ts";
import { loadWorkflow, wire } from "../load-workflow.ts";
import { Secrets } from "../secrets.ts";

/** What to run or plan. It is plain JSON. */
export interface Request extends WorkflowRef {
  readonly home: string;
  /** Where relative paths count from. */
  readonly cwd: string;
  /** Params as a form gives them, for a caller that has not loaded the workflow. */
  readonly paramTexts?: Readonly<Record<string, string>>;
  /** Stages or items to run even if cached. */
  readonly force?: readonly string[];
  /** Only these stages and what they need. */
  readonly until?: readonly string[];
}

export interface TaskCode {
  readonly mark: CodeMark;
  readonly files: readonly string[];
  readonly scope: WatchScope;
}

/** A valid workflow, wired for its params, with its code fingerprinted. */
export interface Prepared {
  readonly request: Request;
  readonly ref: WorkflowRef;
  readonly workflow: Workflow;
  readonly graph: Graph;
  readonly code: ReadonlyMap<Task, TaskCode>;
  /** The files of all tasks. */
  readonly codeFiles: readonly string[];
  readonly codeWatch: CodeWatch;
  readonly secrets: Secrets;
  /** With defaults written out and secrets masked. */
  readonly storedParams: Params;
}

/** Throws a `UsageError` for anything wrong with the workflow or the request. `onWired` is called before the slow part. */
export async function prepare(request: Request, onWired?: (ref: WorkflowRef, graph: Graph) => void): Promise<Prepared> {
  const { workflow, clock } = await loadWorkflow(request.path);
  const given = { ...request.params, ...paramsFromTexts(workflow, request.paramTexts ?? {}) };
  const { path, tick, period = periodOf(workflow, tick) } = request;
  const ref = { path, params: withDefaults(workflow, given), tick, period };
  const { graph: whole, params } = wire(workflow, ref);
  const graph = request.until?.length ? upTo(whole, request.until) : whole;
  for (const name of request.force ?? []) declaredName(graph, name);
  onWired?.(ref, graph);

  const tasks = [...new Set([...whole.stages.values()].map(({ task }) => task))];
  const cacheFolder = join(request.home, "cache", "code");
  const fingerprints = await fingerprintTasks(request.path, tasks, {
    cacheFolder,
    params,
    clock,
    tick: tick && JSON.stringify([tick, period]),
  });
  const code = new Map(
    [...fingerprints].map(([task, { parts, ...rest }]) => [task, { mark: codeMarkOf(parts), ...rest }]),
  );
  const fileLists = new Set([...code.values()].map(({ files }) => files));
  const codeFiles = [...new Set([...fileLists].flat())];
  // The workflow may have been imported at any time since this process began.
  const codeWatch = new CodeWatch(codeFiles, performance.timeOrigin);
  const secrets = new Secrets([...whole.stages.values()].flatMap(({ task }) => task.secrets ?? []), ref.params);
  hideInRememberedPaths(secrets.forms);
  return {
    request,
    ref,
    workflow,
    graph,
    code,
    codeFiles,
    codeWatch,
    secrets,
    storedParams: secrets.maskParams(ref.params, "hidden"),
  };
}

/** For a tick that comes without its period, as that of a run from before periods were stored does. */
function periodOf({ name, schedule }: Workflow, tick: string | undefined): WorkflowRef["period"] {
  if (tick === undefined || !schedule?.cron) return undefined;
  return tickAt({ workflow: name, cron: schedule.cron, timezone: schedule.timezone ?? "UTC" }, Date.parse(tick)).period;
}

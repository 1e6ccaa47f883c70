import { pathToFileURL } from "node:url";
import { messageOf, QuiverError, UsageError } from "../base/errors.ts";
import { type LoadClock, withLoadClock } from "../cache/code/values/load-clock.ts";
import { userFrames } from "../dag/call-site.ts";
import { buildGraph, type Graph } from "../dag/wiring/graph.ts";
import { type Params, parseParams } from "../dag/params.ts";
import { isWorkflow, type Workflow } from "../dag/workflow.ts";
import type { WorkflowRef } from "./executor.ts";
import { notingVariables } from "./load-variables.ts";

export interface LoadedWorkflow {
  readonly path: string;
  readonly workflow: Workflow;
  readonly clock: LoadClock;
}

const loads = new Map<string, Promise<LoadedWorkflow>>();

/** Imports a workflow file. A process sees each file as it was first imported. */
export function loadWorkflow(path: string): Promise<LoadedWorkflow> {
  // A second `import()` of a module that is still at a top-level `await` can crash the runtime.
  return loads.getOrInsertComputed(path, load);
}

async function load(path: string): Promise<LoadedWorkflow> {
  const [module, clock] = await notingVariables(() => withLoadClock(() => import(pathToFileURL(path).href))).catch(
    (error) => {
      throw asUsageError(error, `Cannot load ${path}`);
    },
  );
  if (isWorkflow(module.default)) return { path, workflow: module.default, clock };
  throw new UsageError(`${path} exports no workflow. End it with: export default workflow({ … });`);
}

export function wire(
  workflow: Workflow,
  { params: given, tick, period }: WorkflowRef,
): { graph: Graph; params: Params } {
  try {
    const params = parseParams(workflow, given);
    return { graph: buildGraph(workflow, params, { tick, period }), params };
  } catch (error) {
    throw asUsageError(error, `Cannot build ${workflow.name}`);
  }
}

function asUsageError(cause: unknown, action: string): UsageError {
  if (cause instanceof QuiverError) return new UsageError(cause.message, { cause });
  const [site] = cause instanceof Error ? userFrames(cause) : [];
  const message = messageOf(cause).replace(/\n\s+at (file:\/\/)?/g, " at ").replaceAll("file://", "");
  const where = site && !message.includes(site.path) ? ` (${site.path}:${site.line})` : "";
  return new UsageError(`${action}: ${message}${where}`, { cause });
}

import { UsageError } from "../base/errors.ts";
import { findNonJson } from "../base/json.ts";
import { didYouMean } from "../base/suggest.ts";
import { parseDuration } from "../base/units.ts";
import { invalidWorkflow } from "./call-site.ts";
import { findInputFault } from "./check-inputs.ts";
import { Output, outputsIn, replaceOutputs } from "./output.ts";
import type { Params } from "./params.ts";
import type { Stage, StageBuilder, StageOptions } from "./stage.ts";
import { outputPorts, SOLE_OUTPUT, type Task } from "./task.ts";
import { checkName, type RunInfo, type Workflow } from "./workflow.ts";

export interface Graph {
  /** Each stage comes after those that it needs. */
  readonly stages: ReadonlyMap<string, Stage>;
  readonly results: unknown;
}

const OPTION_NAMES = ["retries", "backoff", "timeout", "cache"];

/** Calls the workflow's `build`, and refuses a stage that is wrongly wired. */
export function buildGraph(workflow: Workflow, params: Params, run: RunInfo): Graph {
  const stages = new Map<string, Stage>();

  function add(name: string, task: Task, inputs: Params = {}, options: StageOptions = {}, over?: string): unknown {
    checkName("stage", name);
    if (stages.has(name)) throw invalidWorkflow(`Duplicate stage name "${name}". Give each stage its own.`);
    if (!task?.origin) throw invalidWorkflow(`Stage "${name}" needs a task, made with task({ … }).`);
    const fault = findInputFault(task, inputs, over);
    if (fault) throw invalidWorkflow(`Stage "${name}": ${fault}`);
    const needs = [...new Set(outputsIn(inputs).map(({ stage }) => stage))];
    // Copied, since `build` may go on to change an object that it passed.
    const copied = replaceOutputs(inputs, (output) => output) as Params;
    stages.set(name, { name, task, inputs: copied, over, needs, ...settingsOf(name, task, options) });
    const outputs = Object.fromEntries(
      Object.entries(outputPorts(task)).map(([key, port]) => [key, new Output(name, key, port, over !== undefined)]),
    );
    return outputs[SOLE_OUTPUT] ?? outputs;
  }

  const stage = (name: string, task: Task, inputs: Params, options?: StageOptions): unknown =>
    add(name, task, inputs, options);
  stage.each = (name: string, task: Task, over: Params, inputs: Params, options?: StageOptions): unknown => {
    const varying = Object.keys(over ?? {});
    if (varying.length !== 1) throw invalidWorkflow(`Stage "${name}" must map over one input, not ${varying.length}.`);
    return add(name, task, { ...inputs, ...over }, options, varying[0]);
  };

  const results = workflow.build(stage as StageBuilder, params, run);
  if (results instanceof Promise) {
    results.catch(() => {});
    throw new UsageError(`The \`build\` of ${workflow.name} is async. It only wires stages: do the waiting in a task.`);
  }
  const nonJson = findNonJson(replaceOutputs(results, () => null));
  if (nonJson) throw new UsageError(`The results of ${workflow.name} hold ${nonJson}. Return outputs and JSON values.`);
  return { stages, results };
}

function settingsOf(
  name: string,
  task: Task,
  options: StageOptions,
): Pick<Stage, "cache" | "retries" | "backoffMs" | "timeoutMs"> {
  const stray = Object.keys(options).find((option) => !OPTION_NAMES.includes(option));
  if (stray) {
    throw invalidWorkflow(`Stage "${name}" has the unknown option "${stray}".${didYouMean(stray, OPTION_NAMES)}`);
  }
  const { retries = 0, backoff = 1000, timeout } = options;
  if (!Number.isInteger(retries) || retries < 0) {
    throw invalidWorkflow(`Stage "${name}": retries must be a whole number of 0 or more, not ${retries}.`);
  }
  try {
    const timeoutMs = timeout === undefined ? undefined : parseDuration(timeout);
    const cache = task.cache !== false && options.cache !== false;
    return { cache, retries, backoffMs: parseDuration(backoff), timeoutMs };
  } catch (error) {
    throw error instanceof UsageError ? invalidWorkflow(`Stage "${name}": ${error.message}`) : error;
  }
}

/** The stage of this name. An item, such as `fit[2]`, names its mapped stage. */
export function stageNamed(graph: Graph, name: string): Stage {
  const stage = graph.stages.get(name) ?? graph.stages.get(name.replace(/\[.*\]$/s, ""));
  if (stage && (stage.name === name || stage.over)) return stage;
  const names = [...graph.stages.keys()];
  const hint = didYouMean(name, names) || ` The stages are ${names.slice(0, 20).join(", ")}.`;
  throw new UsageError(`There is no stage "${name}".${hint}`);
}

/** The named stages and all that they need. */
export function upTo(graph: Graph, names: readonly string[]): Graph {
  const wanted = new Set(names.map((name) => stageNamed(graph, name).name));
  for (const name of wanted) for (const need of graph.stages.get(name)!.needs) wanted.add(need);
  return { stages: new Map([...graph.stages].filter(([name]) => wanted.has(name))), results: graph.results };
}

/** The names of the given stages and of all that depend on them. */
export function downFrom(graph: Graph, names: readonly string[]): Set<string> {
  const reached = new Set(names);
  for (const { name, needs } of graph.stages.values()) if (needs.some((need) => reached.has(need))) reached.add(name);
  return reached;
}

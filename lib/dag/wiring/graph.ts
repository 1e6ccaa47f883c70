import { UsageError } from "../../base/errors.ts";
import { findNonJson } from "../../base/json.ts";
import { GraphBuilder } from "./builder.ts";
import { replaceOutputs } from "../output.ts";
import type { Params } from "../params.ts";
import { allSteps, isStage, type Stage, type Step } from "./step.ts";
import type { RunInfo, Workflow } from "../workflow.ts";

export interface Graph {
  /** Each comes after those that it needs. */
  readonly steps: readonly Step[];
  /** Every stage by name, also those inside mapped groups. */
  readonly stages: ReadonlyMap<string, Stage>;
  readonly results: unknown;
}

/** Calls the workflow's `build`, and refuses a stage that is wrongly wired. */
export function buildGraph(workflow: Workflow, params: Params, run: RunInfo): Graph {
  const builder = new GraphBuilder();
  const results = workflow.build(builder.stage, params, run);
  if (results instanceof Promise) {
    results.catch(() => {});
    throw new UsageError(`The \`build\` of ${workflow.name} is async. It only wires stages: do the waiting in a task.`);
  }
  const nonJson = findNonJson(replaceOutputs(results, () => null));
  if (nonJson) throw new UsageError(`The results of ${workflow.name} hold ${nonJson}. Return outputs and JSON values.`);
  builder.checkReach(`The result of ${workflow.name}`, results);
  return graphOf(builder.steps, results);
}

export function graphOf(steps: readonly Step[], results: unknown): Graph {
  return { steps, stages: new Map(allSteps(steps).filter(isStage).map((stage) => [stage.name, stage])), results };
}

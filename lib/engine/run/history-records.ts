/** What the history is told at the start and at the end of a run. */
import { explain } from "../../base/errors.ts";
import { isPlainObject } from "../../base/json.ts";
import { isStage, type Step } from "../../dag/wiring/step.ts";
import { type RunEnd, type RunStart, type StageRecord, warningsOf } from "../../history/records.ts";
import type { Prepared } from "../plan/prepare.ts";
import type { RunRequest } from "./request.ts";
import type { RunState } from "./run-state.ts";

export function startOf(id: string, request: RunRequest, { workflow, storedParams, ref }: Prepared): RunStart {
  const { trigger, path, cwd, tick = null, rerunOf = null, until = [] } = request;
  return {
    id,
    workflow: workflow.name,
    trigger,
    cause: request.cause ?? null,
    tick,
    period: ref.period ?? null,
    rerunOf,
    path,
    cwd,
    until,
    params: storedParams,
    startedAt: Date.now(),
  };
}

export function pendingRecord(step: Step, position: number): StageRecord {
  const { name, needs, group } = step;
  const mapped = !isStage(step) || step.over !== undefined;
  return { name, position, needs, group, mapped: mapped || undefined, status: "pending" };
}

export function endOf({ journal, finishedOutputs, stop, prepared }: RunState, fault: string | undefined): RunEnd {
  const stages = [...journal.stages.values()];
  const failed = stages.find(({ status, parent }) => status === "failed" && parent === undefined);
  let results: unknown = null;
  try {
    results = prepared.secrets.maskDeep(finishedOutputs.fill(prepared.graph.results));
  } catch (error) {
    fault ??= `Cannot gather the results: ${explain(error)}`;
  }
  const name = prepared.workflow.headline;
  const value = name?.split(".").reduce((data, field) => isPlainObject(data) ? data[field] : undefined, results);
  const headline = name && typeof value === "number" ? { name, value } : null;
  const error = fault ?? (failed ? `${failed.name}: ${failed.error}` : null);
  const warnings = warningsOf(stages);
  if (!fault && !failed && stages.every(({ status }) => status !== "cancelled")) {
    return { status: "succeeded", results, headline, error, warnings };
  }
  return { status: stop.requested && !fault ? "cancelled" : "failed", results, headline, error, warnings };
}

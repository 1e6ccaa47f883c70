import { HTTPException } from "hono/http-exception";
import type { Places } from "../lib/base/places.ts";
import { didYouMean } from "../lib/base/text/suggest.ts";
import type { History } from "../lib/history/history.ts";
import type { RunRecord, StageRecord } from "../lib/history/records.ts";
import type { Registry } from "../lib/models/registry.ts";
import type { Outbox } from "../lib/notify/outbox.ts";
import type { ScheduleService, WorkflowState } from "../lib/schedule/service.ts";

/** All that the pages read and the buttons change. */
export interface Dashboard {
  readonly places: Places;
  readonly history: History;
  readonly models: Registry;
  readonly schedule: Pick<ScheduleService, "workflows" | "ticks" | "events" | "setPaused" | "health">;
  readonly outbox: Outbox;
  /** Folders, URLs and addresses that a request's params may name, besides the project. */
  readonly allowed: readonly string[];
  /** Without one, only requests for a loopback host are answered. */
  readonly token?: string;
}

export function notFound(message: string): HTTPException {
  return new HTTPException(404, { message });
}

/** By name alone: a request never supplies a path. */
export function workflowNamed({ schedule }: Dashboard, name: string): WorkflowState {
  const all = schedule.workflows();
  const found = all.find((workflow) => workflow.name === name);
  if (found) return found;
  throw notFound(`There is no workflow "${name}" in workflows/.${didYouMean(name, all.map((one) => one.name))}`);
}

export function runWithId({ history }: Dashboard, id: string): RunRecord {
  const run = history.find(id);
  if (!run) throw notFound(`There is no run "${id}". Retention may have removed it.`);
  return run;
}

export function stageNamed(stages: readonly StageRecord[], name: string): StageRecord {
  const stage = stages.find((one) => one.name === name);
  if (!stage) throw notFound(`That run has no stage "${name}".`);
  return stage;
}

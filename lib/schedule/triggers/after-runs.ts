import { isPlainObject } from "../../base/json.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { endingsAfter, lastEnding } from "../../history/endings.ts";
import type { History } from "../../history/history.ts";
import type { RunRecord } from "../../history/records.ts";
import { type ActiveAfter, triggerText } from "./active.ts";
import type { EventLog } from "./event-log.ts";

const STORED_OUTPUT = /\/cache\/objects\/[\da-f]{2}\/[\da-f]{64}/;

/** Queues an event for each whole run of the other workflow that has succeeded since. A new trigger begins now. */
export function queueAfterRuns(
  workflow: string,
  trigger: ActiveAfter,
  log: EventLog,
  history: History,
  now: number,
): void {
  const text = triggerText(trigger);
  if (log.places(workflow).get(text) === lastEnding(history)) return;
  log.database.transaction(() => {
    const last = lastEnding(history);
    const endings = endingsAfter(history, log.places(workflow).get(text) ?? last);
    for (const { run } of endings) {
      if (run.workflow !== trigger.after || run.status !== "succeeded" || run.until.length > 0) continue;
      const taken = Object.entries(trigger.take).map(([param, path]) => ({ param, path, value: resultAt(run, path) }));
      const params = { ...trigger.params, ...Object.fromEntries(taken.map(({ param, value }) => [param, value])) };
      const cause = { workflow: run.workflow, runId: run.id };
      const lacking = taken.find(({ value }) => value === undefined);
      const request = { cause, params, tick: run.tick ?? undefined, period: run.period ?? undefined };
      log.add(workflow, request, now, lacking && lackText(run, lacking.path));
    }
    log.setPlace(workflow, text, endings.at(-1)?.place ?? last);
  });
}

function resultAt({ results }: RunRecord, path: string): unknown {
  const step = (data: unknown, field: string): unknown =>
    typeof data === "object" && data !== null && Object.hasOwn(data, field) ? Reflect.get(data, field) : undefined;
  return withPaths(path === "" ? results : path.split(".").reduce(step, results));
}

/** In results, a table or a file is a description with its path. A param takes the path alone. */
function withPaths(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withPaths);
  if (!isPlainObject(value)) return value;
  if (typeof value.path === "string" && STORED_OUTPUT.test(value.path)) return value.path;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, withPaths(part)]));
}

function lackText({ id, workflow, results }: RunRecord, path: string): string {
  const hint = didYouMean(path, isPlainObject(results) ? Object.keys(results) : []);
  return `The results of ${workflow}, run ${id}, have no "${path}".${hint || " Return it from its `build`."}`;
}

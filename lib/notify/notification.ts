import { shorten } from "../base/text/shorten.ts";
import { formatDuration } from "../base/text/units.ts";
import { type RunRecord, type RunStatus, type RunWarning, standingOf } from "../history/records.ts";

export const EVENTS = ["failure", "warning", "held", "late", "recovery"] as const;
export type NotificationEvent = typeof EVENTS[number];

/** What a webhook is told. Users' programs rely on every field. */
export interface Notification {
  /** The same on every try, and for nothing else. */
  readonly id: string;
  readonly event: NotificationEvent | "test";
  readonly text: string;
  readonly workflow: string;
  readonly status: RunStatus | "refused" | "queued" | "test";
  readonly runId: string | null;
  readonly tick: string | null;
  readonly error: string;
  readonly warnings: readonly RunWarning[];
}

const MOST_WARNINGS = 5;
const LONGEST_WARNING = 400;
const LONGEST_ERROR = 3000;

/** Nothing for a run that is sound, or that somebody cancelled. */
export function troubleOf(run: RunRecord): Notification | undefined {
  const standing = standingOf(run);
  if (standing === "failed" || standing === "crashed") return aboutRun(run, "failure", `${standing}. ${run.error}`);
  if (standing === "held") return aboutRun(run, "held", "held its model back.");
  return standing === "warned" ? aboutRun(run, "warning", "succeeded with warnings.") : undefined;
}

export function recoveryOf(run: RunRecord): Notification {
  return aboutRun(run, "recovery", "succeeded, so the workflow has recovered.");
}

export function lateRun(run: RunRecord, deadlineMs: number): Notification {
  return aboutRun(run, "late", `has not finished within its deadline of ${formatDuration(deadlineMs)}.`);
}

/** A tick that still waits has its run's id, so it is not told of again once it runs. */
export function lateTick(workflow: string, runId: string, tick: string, deadlineMs: number): Notification {
  const text = `${workflow}: the run for ${tick} has not started within its deadline of ${formatDuration(deadlineMs)}.`;
  return { ...NO_RUN, id: `${runId}-late`, event: "late", text, workflow, status: "queued", tick };
}

/** `occasion` tells this refusal from the workflow's others. */
export function refusal(workflow: string, occasion: string, tick: string | null, reason: string): Notification {
  const error = shorten(reason, LONGEST_ERROR);
  const text = `${workflow}: a ${tick ? "scheduled" : "triggered"} run could not start. ${error}`;
  return { ...NO_RUN, id: `${workflow}-${occasion}`, event: "failure", text, workflow, status: "refused", tick, error };
}

export function testNotification(): Notification {
  const text = "A test from Quiver. Failures, warnings, held models, late runs and recoveries will come here.";
  return { ...NO_RUN, id: crypto.randomUUID(), event: "test", text, workflow: "", status: "test", tick: null };
}

const NO_RUN = { runId: null, error: "", warnings: [] } as const;

function aboutRun(run: RunRecord, event: NotificationEvent, what: string): Notification {
  const { id: runId, workflow, status, tick } = run;
  const warnings = run.warnings.slice(0, MOST_WARNINGS).map((one) => ({
    ...one,
    text: shorten(one.text, LONGEST_WARNING),
  }));
  const which = run.trigger === "backfill" ? `backfill run ${runId} for ${tick}` : `run ${runId}`;
  const lines = [`${workflow}: ${which} ${what}`, ...warnings.map(({ stage, text }) => `• ${stage}: ${text}`)];
  if (run.warnings.length > warnings.length) lines.push("The run's page has more warnings.");
  const error = shorten(run.error ?? "", LONGEST_ERROR);
  return { id: `${runId}-${event}`, event, text: lines.join("\n"), workflow, status, runId, tick, error, warnings };
}

import { messageOf } from "../base/errors.ts";
import { sleep } from "../base/sleep.ts";
import type { History } from "../history/history.ts";
import type { TickLog } from "./tick-log.ts";

/** The webhook's JSON body. Chat services show `text`. */
export interface FailureReport {
  readonly text: string;
  readonly workflow: string;
  readonly status: "failed" | "crashed" | "refused";
  readonly runId: string | null;
  readonly tick: string;
  readonly error: string;
}

const RETRY_WAITS_MS = [2000, 20_000];
const DEADLINE_MS = 10_000;

/** The scheduled runs that have failed since anyone last asked. */
export function takeFailures(ticks: TickLog, history: History): FailureReport[] {
  return ticks.unsettled().flatMap((record): FailureReport[] => {
    const run = record.runId === undefined ? undefined : history.find(record.runId);
    const status = record.outcome === "refused" ? "refused" : run?.status;
    if (status === "running" || !ticks.settle(record)) return [];
    if (status !== "failed" && status !== "crashed" && status !== "refused") return [];
    const { workflow } = record;
    const error = run?.error ?? record.reason ?? "";
    const text = `${workflow}: ${run ? `run ${run.id} ${status}` : "a scheduled run could not start"}. ${error}`;
    // In chat markup, angle brackets would make a link or call a whole channel.
    const inert = text.replaceAll("<", "‹").replaceAll(">", "›");
    return [{
      text: inert,
      workflow,
      status,
      runId: run?.id ?? null,
      tick: new Date(record.tick).toISOString(),
      error,
    }];
  });
}

/** Returns why it could not be delivered, if so. The URL often holds a token, so the reason leaves it out. */
export async function postReport(url: string, report: FailureReport, signal: AbortSignal): Promise<string | undefined> {
  let fault = "";
  for (const wait of [0, ...RETRY_WAITS_MS]) {
    await sleep(wait, signal);
    if (signal.aborted && wait > 0) break;
    try {
      const response = await fetch(url, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(report),
        signal: AbortSignal.timeout(DEADLINE_MS),
      });
      await response.body?.cancel();
      if (response.ok) return undefined;
      fault = `it answered ${response.status}`;
    } catch (error) {
      fault = messageOf(error).replace(/https?:\/\/\S+/g, "…");
    }
  }
  return fault;
}

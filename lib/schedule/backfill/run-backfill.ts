import { join } from "node:path";
import type { Timing } from "../../base/time/cron.ts";
import { sleep } from "../../base/time/sleep.ts";
import { tickAt } from "../../dag/period.ts";
import type { Request } from "../../engine/plan/prepare.ts";
import type { Observer } from "../../engine/run/journal.ts";
import { type RunOptions, runWorkflow } from "../../engine/run/run-workflow.ts";
import type { History } from "../../history/history.ts";
import type { RunRecord } from "../../history/records.ts";
import { tickRuns } from "../../history/ticks.ts";

const POLL_MS = 20;

/** It is plain JSON. */
export interface Backfill {
  readonly request: Request;
  readonly timing: Timing;
  /** Oldest first. */
  readonly ticks: readonly number[];
  /** Whether to repeat the ticks that have succeeded. */
  readonly again: boolean;
  readonly parallel: number;
  /** The budget of cores, which the runs share. Default: all. */
  readonly jobs?: number;
}

export interface BackfillOptions extends Pick<RunOptions, "signal" | "distribute" | "sharedCache"> {
  observerFor?(tick: string): Observer & Disposable;
  started?(id: string): void;
  ended?(run: RunRecord): Promise<void>;
}

export interface BackfillEnd {
  /** In the order of their ticks. */
  readonly runs: readonly RunRecord[];
  /** Ticks that another process ran, or is running. */
  readonly elsewhere: readonly number[];
  /** Ticks that a cancellation kept from starting. */
  readonly unstarted: readonly number[];
}

/** Those of the ticks that a backfill would run. */
export function dueTicks(history: History, workflow: string, ticks: readonly number[], again: boolean): number[] {
  const latest = tickRuns(history, workflow, ticks[0] ?? 0, ticks.at(-1) ?? 0);
  return ticks.filter((tick) => {
    const status = latest.get(tick)?.status;
    return status !== "running" && (again || status !== "succeeded");
  });
}

/** Runs the ticks, and goes on past those that fail. Once a run is cancelled, no more start. */
export async function runBackfill(
  history: History,
  backfill: Backfill,
  options: BackfillOptions = {},
): Promise<BackfillEnd> {
  const { request, timing, ticks, again, jobs: cores = navigator.hardwareConcurrency } = backfill;
  const lanes = Math.min(backfill.parallel, ticks.length);
  const jobs = Math.max(1, Math.floor(cores / lanes));
  const [runs, elsewhere, waiting]: [RunRecord[], number[], number[]] = [[], [], [...ticks]];
  let isStopped = false;
  const locks = join(request.home, "locks");
  Deno.mkdirSync(locks, { recursive: true });

  async function runNext(): Promise<string | undefined> {
    // Held until the run is in the history, so that two backfills never both find a tick due.
    using turn = new DisposableStack();
    const lock = turn.use(Deno.openSync(join(locks, "backfill"), { append: true, create: true }));
    // Waiting in `lock()` would take a thread for each lane, from the few that all file work shares.
    while (!lock.tryLockSync(true) && !options.signal?.aborted) await sleep(POLL_MS);
    isStopped ||= options.signal?.aborted ?? false;
    const instant = isStopped ? undefined : waiting.shift();
    if (instant === undefined) return;
    if (dueTicks(history, timing.workflow, [instant], again).length === 0) return void elsewhere.push(instant);
    const at = tickAt(timing, instant);
    using shown = options.observerFor?.(at.tick);
    const observer: Observer = {
      started(run, stages): void {
        turn.dispose();
        shown?.started(run, stages);
        options.started?.(run.id);
      },
      stage: (stage) => shown?.stage(stage),
      log: (line) => shown?.log(line),
    };
    const { signal, distribute, sharedCache } = options;
    return await runWorkflow({ ...request, ...at, jobs, trigger: "backfill" }, {
      observer,
      signal,
      distribute,
      sharedCache,
    });
  }

  async function runLane(): Promise<void> {
    while (!isStopped && waiting.length > 0) {
      const id = await runNext().catch((error) => {
        isStopped = true;
        throw error;
      });
      if (id === undefined) continue;
      const run = history.run(id);
      isStopped ||= run.status === "cancelled";
      runs.push(run);
      await options.ended?.(run);
    }
  }

  // A refused run ends the backfill, but only after those under way.
  for (const lane of await Promise.allSettled(Array.from({ length: lanes }, runLane))) {
    if (lane.status === "rejected") throw lane.reason;
  }
  return { runs: runs.sort((a, b) => a.tick!.localeCompare(b.tick!)), elsewhere, unstarted: waiting };
}

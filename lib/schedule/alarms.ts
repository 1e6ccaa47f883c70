/** Trouble that no run's end reports: runs that are late, and runs that never began. */
import { ticksBetween } from "../base/time/cron.ts";
import { causeText } from "../history/cause.ts";
import type { History } from "../history/history.ts";
import { lateRun, lateTick, refusal } from "../notify/notification.ts";
import type { Notifier } from "../notify/notifier.ts";
import type { TickLog } from "./tick-log.ts";
import type { EventLog } from "./triggers/event-log.ts";
import type { Watched } from "./watch/workflow-watch.ts";

const iso = (instant: number): string => new Date(instant).toISOString();

// Long enough for an edit to be finished, or for a disk to come back.
const BLIND_FOR_MS = 300_000;

export class Alarms {
  readonly #blindSince = new Map<string, number>();

  constructor(
    private readonly notifier: Notifier,
    private readonly history: History,
    private readonly ticks: TickLog,
    private readonly events: EventLog,
  ) {}

  check(workflows: readonly Watched[], now: number): void {
    for (const record of this.ticks.unsettled()) {
      const { workflow, tick, outcome, reason = "" } = record;
      if (outcome === "refused") this.notifier.raise(refusal(workflow, iso(tick), iso(tick), reason), now);
      this.ticks.settle(record);
    }
    for (const event of this.events.unsettled()) {
      const { workflow, runId, cause, reason } = event;
      this.notifier.raise(refusal(workflow, runId, null, `It was for ${causeText(cause)}. ${reason}`), now);
      this.events.settle(event);
    }
    this.notifier.followRuns(now);
    for (const { name, deadlineMs, schedule, error } of workflows) {
      if (deadlineMs !== undefined) this.#checkDeadline(name, deadlineMs, now);
      if (error && !schedule) this.#checkMissedTick(name, error, now);
    }
  }

  /** Tells, once a day, that a workflow's triggers have been unable to start it for a while. */
  checkTriggers(workflow: string, problem: string | undefined, now: number): void {
    if (problem === undefined) return void this.#blindSince.delete(workflow);
    if (now - this.#blindSince.getOrInsert(workflow, now) < BLIND_FOR_MS) return;
    this.notifier.raise(refusal(workflow, `triggers-${iso(now).slice(0, 10)}`, null, problem), now);
  }

  /** A deadline counts from the tick. In a backlog only the newest tick's does, or each would raise an alarm. */
  #checkDeadline(workflow: string, deadlineMs: number, now: number): void {
    const newest = this.ticks.queued(workflow).at(-1);
    const running = this.history.runs({ workflow, status: "running" });
    for (const run of running.filter(({ trigger }) => trigger !== "manual")) {
      const from = run.trigger === "schedule" && run.tick && !newest ? Date.parse(run.tick) : run.startedAt;
      if (now > from + deadlineMs) this.notifier.raise(lateRun(run, deadlineMs), now, run);
    }
    if (!newest?.runId || running.length === 0 || now <= newest.tick + deadlineMs) return;
    if (running.some(({ id }) => id === newest.runId)) return;
    this.notifier.raise(lateTick(workflow, newest.runId, iso(newest.tick), deadlineMs), now);
  }

  /** A workflow that no longer loads has no schedule, so its last known one tells when it was due. */
  #checkMissedTick(workflow: string, error: string, now: number): void {
    const { timing, cursor, paused } = this.ticks.schedule(workflow);
    if (timing === null || paused) return;
    const gap = timing.lastIndexOf(" ");
    const [tick] = ticksBetween(
      { workflow, cron: timing.slice(0, gap), timezone: timing.slice(gap + 1) },
      cursor,
      now,
      1,
    );
    if (tick !== undefined) this.notifier.raise(refusal(workflow, iso(tick), iso(tick), error), now);
  }
}

import { newRunId } from "../history/records.ts";
import { lastTicksBetween, ticksAfter, ticksBetween } from "../base/time/cron.ts";
import type { ActiveSchedule } from "./settings.ts";
import { startOnce } from "./start-once.ts";
import type { TickLog, TickRecord } from "./tick-log.ts";

/** The runs, as far as the scheduler needs them. */
export interface Runs {
  exists(id: string): boolean;
  /** The id of a run of this workflow that is going on. */
  active(workflow: string): string | undefined;
  /** Resolves once the run exists. Throws if it is refused, as it is if the id is taken. */
  start(schedule: ActiveSchedule, id: string, tick: number): Promise<void>;
}

const MOST_TICKS_AT_ONCE = 200;

const timingOf = ({ cron, timezone }: ActiveSchedule): string => `${cron} ${timezone}`;

/** Turns ticks into runs, each once. It keeps nothing that matters in memory, and takes the time as an argument. */
export class Scheduler {
  readonly #next = new Map<string, { readonly after: string; readonly tick: number }>();

  constructor(private readonly log: TickLog, private readonly runs: Runs) {}

  /** Queues or skips every tick that is due. A new or changed schedule begins now. */
  advance(schedule: ActiveSchedule, now: number): TickRecord[] {
    const { workflow } = schedule;
    if (this.log.schedule(workflow).timing === timingOf(schedule) && this.nextTick(schedule, now) > now) return [];
    return this.log.database.transaction(() => {
      const { timing, cursor, paused } = this.log.schedule(workflow);
      const from = timing === timingOf(schedule) ? cursor : now;
      const find = schedule.catchUp === "all" && !paused ? ticksBetween : lastTicksBetween;
      const due = find(schedule, from, now, MOST_TICKS_AT_ONCE);
      this.log.setCursor(workflow, timingOf(schedule), due.at(-1) ?? from);
      const overlap = this.#overlap(schedule, due.length);
      const records = due.map((tick, index): TickRecord => {
        const missed = schedule.catchUp === "latest" && index < due.length - 1;
        const reason = paused
          ? "the schedule was paused"
          : missed
          ? "it was missed, and a later tick was due"
          : overlap;
        return reason
          ? { workflow, tick, outcome: "skipped", reason }
          : { workflow, tick, outcome: "queued", runId: newRunId() };
      });
      for (const record of records) this.log.add(record);
      return records;
    });
  }

  /** Starts the oldest queued tick, unless the workflow is running or paused. Returns what became of it. */
  async startNext(schedule: ActiveSchedule): Promise<TickRecord | undefined> {
    const [head] = this.log.queued(schedule.workflow);
    if (!head?.runId) return undefined;
    const { workflow, runId, tick } = head;
    const exists = (): boolean => this.runs.exists(runId);
    if (!exists() && (this.log.schedule(workflow).paused || this.runs.active(workflow))) return undefined;
    const reason = await startOnce(exists, () => this.runs.start(schedule, runId, tick));
    const outcome = reason === undefined ? "started" : "refused";
    return this.log.dequeue(head, outcome, reason) ? { ...head, outcome, reason } : undefined;
  }

  nextTick(schedule: ActiveSchedule, now: number): number {
    const { timing, cursor } = this.log.schedule(schedule.workflow);
    const from = timing === timingOf(schedule) ? cursor : now;
    const after = `${timingOf(schedule)} ${from}`;
    let next = this.#next.get(schedule.workflow);
    if (next?.after !== after) {
      this.#next.set(schedule.workflow, next = { after, tick: ticksAfter(schedule, from).next().value });
    }
    return next.tick;
  }

  /** For a workflow that has no schedule now, so that one added later does not make up for the time between. */
  unschedule(workflow: string): void {
    if (this.log.schedule(workflow).timing !== null) this.log.setCursor(workflow, null, 0);
  }

  /** Why due ticks must be skipped for an earlier run, if they must. */
  #overlap({ workflow, overlap, catchUp }: ActiveSchedule, due: number): string | undefined {
    if (overlap === "queue") return undefined;
    const waiting = this.log.queued(workflow).filter(({ runId }) => !this.runs.exists(runId!));
    if (catchUp === "all" && due + waiting.length > 1) return undefined;
    const earlier = this.runs.active(workflow) ?? waiting[0]?.runId;
    return earlier && `run ${earlier} was still going`;
  }
}

import { explain, QuiverError } from "../base/errors.ts";
import { type Places, settingsPath } from "../base/places.ts";
import { sleep } from "../base/time/sleep.ts";
import { didYouMean } from "../base/text/suggest.ts";
import { tickAt } from "../dag/period.ts";
import { History } from "../history/history.ts";
import { Notifier } from "../notify/notifier.ts";
import type { Outbox } from "../notify/outbox.ts";
import { Alarms } from "./alarms.ts";
import { launchRun } from "./launch.ts";
import { applyRetention, applySharedRetention } from "./retention.ts";
import { Routines } from "./routines.ts";
import { Scheduler } from "./scheduler.ts";
import { type ActiveSchedule, eventsToSend, readSettings, type Settings, webhookOf } from "./settings.ts";
import { TickLog, type TickRecord } from "./tick-log.ts";
import { triggerText } from "./triggers/active.ts";
import { EventLog, type TriggerEvent } from "./triggers/event-log.ts";
import { TriggerService } from "./triggers/trigger-service.ts";
import type { WorkflowState } from "./workflow-state.ts";
import { type Watched, WorkflowWatch } from "./watch/workflow-watch.ts";

export type { TickRecord, WorkflowState };

const CHECK_EVERY_MS = 250;
const REFRESH_EVERY_MS = 1000;
const RETAIN_EVERY_MS = 3_600_000;
const FIRST_LOAD_PATIENCE_MS = 15_000;
const STALLED_AFTER_MS = 30_000;

/** Keeps the scheduler going on the real clock, with the workflows and settings as they are on disk. */
export class ScheduleService {
  readonly #history: History;
  readonly #ticks: TickLog;
  readonly #watch: WorkflowWatch;
  readonly #scheduler: Scheduler;
  readonly #events: EventLog;
  readonly #triggers: TriggerService;
  readonly #alarms: Alarms;
  readonly #notifier: Notifier;
  readonly #routines: Routines;
  readonly #starting = new Map<string, Promise<unknown>>();
  #settings: Settings;
  #lastCheckAt = Date.now();

  private constructor(private readonly places: Places, private readonly log: (line: string) => void) {
    this.#settings = readSettings(settingsPath(places));
    const history = this.#history = new History(places.home);
    this.#routines = new Routines(log);
    this.#ticks = new TickLog(places.home);
    this.#watch = new WorkflowWatch(places, this.#ticks, log);
    this.#notifier = new Notifier(history, () => eventsToSend(this.#settings), log);
    this.#events = new EventLog(this.#ticks.database);
    this.#triggers = new TriggerService(places, history, this.#events, this.#routines.signal);
    this.#alarms = new Alarms(this.#notifier, history, this.#ticks, this.#events);
    this.#scheduler = new Scheduler(this.#ticks, {
      exists: (id) => history.find(id) !== undefined,
      active: (workflow) => history.runs({ workflow, status: "running", limit: 1 })[0]?.id,
      start: (schedule, id, tick) => this.#launch(schedule, id, tick),
    });
  }

  static async start(places: Places, log: (line: string) => void): Promise<ScheduleService> {
    const service = new ScheduleService(places, log);
    const loaded = new AbortController();
    service.#watch.refresh(service.#settings.schedules, service.#routines.signal).finally(() => loaded.abort());
    await sleep(FIRST_LOAD_PATIENCE_MS, loaded.signal);
    service.#routines.every(CHECK_EVERY_MS, () => service.#check());
    service.#routines.every(CHECK_EVERY_MS, () => service.#alarms.check(service.#watch.all(), Date.now()));
    service.#routines.every(CHECK_EVERY_MS, () => service.#deliver());
    service.#routines.every(REFRESH_EVERY_MS, () => service.#refresh());
    service.#routines.every(RETAIN_EVERY_MS, () => {
      const line = applyRetention(service.#settings.retention, service.#history, service.#ticks, Date.now());
      if (line) log(line);
      service.outbox.forgetBefore(Math.max(0, Date.now() - service.#settings.retention.history));
    });
    service.#routines.every(
      RETAIN_EVERY_MS,
      () => applySharedRetention(places, service.#settings.retention, service.#routines.signal, log),
    );
    return service;
  }

  get outbox(): Outbox {
    return this.#notifier.outbox;
  }

  workflows(): WorkflowState[] {
    return this.#watch.all().map((workflow, _, all) => {
      const { name, path, description, params, error, schedule, triggers = [] } = workflow;
      const { paused } = this.#ticks.schedule(name);
      return {
        ...{ name, path, description, params, error },
        schedule: schedule && {
          ...{ cron: schedule.cron, timezone: schedule.timezone, params: schedule.params, paused },
          nextFire: paused ? undefined : this.#scheduler.nextTick(schedule, Date.now()),
          queued: this.#ticks.queued(name).length,
        },
        triggers: triggers.length === 0 ? undefined : {
          ...{ texts: triggers.map(triggerText), paused, queued: this.#events.queued(name) },
          problem: this.#triggers.problemOf(workflow, all),
        },
      };
    });
  }

  events(workflow: string, limit: number): TriggerEvent[] {
    return this.#events.recent(workflow, limit);
  }

  ticks(workflow: string, limit: number): TickRecord[] {
    return this.#ticks.recent(workflow, limit);
  }

  setPaused(workflow: string, paused: boolean): void {
    this.#ticks.setPaused(workflow, paused);
  }

  health(): { ok: boolean; lastCheckAt: number; problem?: string } {
    const stalled = Date.now() - this.#lastCheckAt > STALLED_AFTER_MS ? "The scheduler has stalled." : undefined;
    const problem = this.#routines.problem ?? stalled;
    return { ok: problem === undefined, lastCheckAt: this.#lastCheckAt, problem };
  }

  /** Runs that have started go on. */
  async stop(): Promise<void> {
    await this.#routines.stop();
    await this.#triggers.idle();
    // A tick whose start is not recorded now is recognised by its run's id next time.
    if (this.#starting.size > 0 || this.#watch.isBusy) return;
    this.#notifier[Symbol.dispose]();
    this.#ticks[Symbol.dispose]();
    this.#history[Symbol.dispose]();
  }

  /** Settings that cannot be read leave the last good ones in force. */
  #refresh(): void {
    this.#watch.refresh(this.#settings.schedules, this.#routines.signal).catch((error) => this.log(explain(error)));
    this.#settings = readSettings(settingsPath(this.places));
    const names = this.#watch.all().map(({ name }) => name);
    const stray = Object.keys(this.#settings.schedules).find((name) => !names.includes(name));
    if (stray === undefined) return;
    throw new QuiverError(
      `${settingsPath(this.places)} schedules "${stray}", which is no workflow.${didYouMean(stray, names)}`,
    );
  }

  #check(): void {
    const all = this.#watch.all();
    for (const workflow of all) {
      const { name, schedule, error } = workflow;
      if (!schedule && !error) this.#scheduler.unschedule(name);
      const due = schedule ? this.#scheduler.advance(schedule, Date.now()) : [];
      for (const record of due.filter(({ outcome }) => outcome === "skipped").slice(-3)) this.log(tickLine(record));
      this.#triggers.advance(workflow, Date.now());
      const wasTriggered = error && this.#events.places(name).size > 0;
      this.#alarms.checkTriggers(name, wasTriggered ? error : this.#triggers.problemOf(workflow, all), Date.now());
      if (this.#starting.has(name)) continue;
      const starting = this.#startNext(workflow).catch(explain).then((line) => line && this.log(line));
      this.#starting.set(name, starting.finally(() => this.#starting.delete(name)));
    }
    this.#lastCheckAt = Date.now();
  }

  /** A tick goes before an event. Returns a line for the log. */
  async #startNext(workflow: Watched): Promise<string | undefined> {
    const record = workflow.schedule && await this.#scheduler.startNext(workflow.schedule);
    if (record) return tickLine(record);
    return this.#ticks.schedule(workflow.name).paused ? undefined : await this.#triggers.startNext(workflow);
  }

  async #deliver(): Promise<void> {
    const webhook = webhookOf(this.#settings);
    if (webhook) {
      (await this.outbox.deliver(webhook, Date.now, this.#routines.signal)).forEach((line) => this.log(line));
    }
  }

  async #launch(schedule: ActiveSchedule, id: string, tick: number): Promise<void> {
    const { workflow, params } = schedule;
    const { path } = this.#watch.all().find(({ name }) => name === workflow)!;
    const { home, project: cwd } = this.places;
    await launchRun({ id, path, params, home, cwd, ...tickAt(schedule, tick), trigger: "schedule" }, this.places);
  }
}

function tickLine({ workflow, tick, outcome, runId, reason }: TickRecord): string {
  const what = reason ? `was ${outcome}: ${reason}` : `started run ${runId}`;
  return `${workflow}: tick ${new Date(tick).toISOString()} ${what}`;
}

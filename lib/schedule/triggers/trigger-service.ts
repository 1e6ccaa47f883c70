import type { Places } from "../../base/places.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { launchRun } from "../launch.ts";
import { unmask } from "../../engine/secrets.ts";
import type { History } from "../../history/history.ts";
import { causeText } from "../../history/cause.ts";
import { startOnce } from "../start-once.ts";
import type { Watched } from "../watch/workflow-watch.ts";
import { triggerText } from "./active.ts";
import { queueAfterRuns } from "./after-runs.ts";
import type { EventLog } from "./event-log.ts";
import { FileWatch } from "./file-watch.ts";

/** Turns other workflows' runs and arriving files into events, and each event into one run. */
export class TriggerService {
  readonly #files: FileWatch;

  constructor(
    private readonly places: Places,
    private readonly history: History,
    private readonly events: EventLog,
    signal: AbortSignal,
  ) {
    this.#files = new FileWatch(places, events, signal);
  }

  /** A broken workflow's triggers keep their places, and catch up when it is mended. */
  advance({ name, triggers = [], error }: Watched, now: number): void {
    if (error) return;
    this.events.keepOnly(name, triggers.map(triggerText));
    for (const trigger of triggers) {
      if ("after" in trigger) queueAfterRuns(name, trigger, this.events, this.history, now);
    }
    this.#files.lookIfDue(name, triggers.filter((trigger) => "files" in trigger));
  }

  /** Starts the oldest queued event, unless the workflow is running. Returns a line for the log if it started. */
  async startNext({ name, path, schedule, triggers = [], error }: Watched): Promise<string | undefined> {
    const event = error || triggers.length === 0 ? undefined : this.events.next(name);
    if (!event) return undefined;
    const { runId: id, cause, params, tick, period } = event;
    const exists = (): boolean => this.history.find(id) !== undefined;
    if (!exists() && this.history.runs({ workflow: name, status: "running", limit: 1 }).length > 0) return undefined;
    const { home, project: cwd } = this.places;
    // A workflow with ticks of its own would count another's among them.
    const time = schedule ? {} : { tick, period };
    const trigger = "files" in cause ? "files" : "workflow";
    const reason = await startOnce(
      exists,
      () => launchRun({ id, path, params: unmask(params), home, cwd, ...time, trigger, cause }, this.places),
    );
    const isFirst = this.events.dequeue(event, reason === undefined ? "started" : "refused", reason);
    return isFirst && reason === undefined ? `${name}: ${causeText(cause)} started run ${id}` : undefined;
  }

  /** Why a trigger of this workflow sees nothing just now. */
  problemOf({ name, triggers = [] }: Watched, all: readonly Watched[]): string | undefined {
    const names = all.map((other) => other.name);
    return triggers.map((trigger) => {
      if ("files" in trigger) return this.#files.faultOf(name, trigger);
      // One that is run by its path is known only from its runs.
      if (names.includes(trigger.after) || this.history.count(trigger.after, "succeeded") > 0) return undefined;
      return `It follows "${trigger.after}", which is no workflow.${didYouMean(trigger.after, names)}`;
    }).find(Boolean);
  }

  idle(): Promise<void> {
    return this.#files.idle();
  }
}

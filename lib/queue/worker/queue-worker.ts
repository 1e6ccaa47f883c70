import type { Redis } from "ioredis";
import { explain } from "../../base/errors.ts";
import { sweepDeadRuns } from "../../base/locks/lease.ts";
import type { Places } from "../../base/places.ts";
import { sleep } from "../../base/time/sleep.ts";
import { VERSION } from "../../base/version.ts";
import { Stop } from "../../engine/run/stop.ts";
import { openStore } from "../../storage/open-store.ts";
import type { ObjectStore } from "../../storage/store.ts";
import { Ledger } from "../ledger.ts";
import { announce, type Presence, withdraw, type Work } from "../presence.ts";
import { type JobEnding, PROTOCOL_VERSION, type Ticket } from "../protocol.ts";
import { within } from "../../base/time/waiting.ts";
import { refusal, SAME_VERSION } from "./fitness.ts";
import { Intake, type IntakeSettings } from "./intake.ts";
import { EventSender } from "./event-sender.ts";
import { Session } from "./session.ts";

const BEAT_MS = 250;
// After a refusal the ticket is offered again at once, and another worker should get the chance.
const PAUSE_AFTER_REFUSAL_MS = 250;
const FAREWELL_MS = 5000;

export interface WorkerSettings extends IntakeSettings {
  readonly places: Places;
  /** Replaces each run's own way to the shared store. */
  readonly store?: ObjectStore;
}

/** Takes tickets from the queue and runs them, for any number of runs. */
export class QueueWorker {
  readonly name = `${Deno.hostname()}:${Deno.pid}`;
  readonly #sessions = new Map<string, { session: Session; jobs: number }>();
  readonly #stop = new Stop();
  readonly #work = new Set<Work>();
  readonly #startedAt = Date.now();
  #finished = 0;

  constructor(private readonly redis: Redis, private readonly settings: WorkerSettings) {}

  /** Works until `signal` aborts, then gives back the jobs that it has. */
  async serve(signal: AbortSignal): Promise<void> {
    const { places, leaseMs, log } = this.settings;
    sweepDeadRuns(places.home);
    const intake = new Intake(this.redis, this.settings, (jobId, ticket) => {
      return this.#stop.guard((controller) => this.#take(jobId, ticket, controller));
    });
    while (!signal.aborted) {
      const beat = Promise.all([announce(this.redis, this.#presence(), leaseMs), this.#closeEndedSessions()]);
      await within(BEAT_MS * 4, beat.catch((error) => log(explain(error))));
      await sleep(BEAT_MS, signal);
    }
    const closed = intake.close();
    this.#stop.request();
    await within(FAREWELL_MS, Promise.allSettled([withdraw(this.redis, this.name), closed]));
    await Promise.all([...this.#sessions.values()].map(({ session }) => session.close()));
    this.redis.disconnect();
  }

  #presence(): Presence {
    const { name, settings: { labels, cores } } = this;
    const [startedAt, finished] = [this.#startedAt, this.#finished];
    return { name, labels, cores, version: VERSION, startedAt, finished, work: [...this.#work] };
  }

  async #take(jobId: string, ticket: Ticket, controller: AbortController): Promise<void> {
    const ledger = new Ledger(this.redis, ticket.runId);
    const delivery = await ledger.take(jobId);
    if (delivery === undefined) return;
    const sender = new EventSender((message) => ledger.post({ ...message, jobId, delivery, worker: this.name }));
    sender.flush();
    const work = { runId: ticket.runId, stage: ticket.name ?? ticket.stage, since: Date.now() };
    this.#work.add(work);
    const watch = setInterval(async () => {
      if (this.redis.status === "ready" && !await ledger.isLatest(jobId, delivery).catch(() => true)) {
        controller.abort();
      }
    }, BEAT_MS);
    const outcome = await this.#run(ticket, sender, controller.signal)
      .catch((error): JobEnding => ({ type: "failed", error: `On worker ${this.name}: ${explain(error)}` }));
    clearInterval(watch);
    this.#work.delete(work);
    const ending: JobEnding = controller.signal.aborted && outcome.type !== "succeeded"
      ? { type: "returned" }
      : outcome;
    if (ending.type === "succeeded" || ending.type === "failed") this.#finished++;
    await sender.end(ending);
    this.settings.log(`${work.stage} of run ${ticket.runId}: ${describe(ending)}`);
    if (ending.type === "refused") await sleep(PAUSE_AFTER_REFUSAL_MS, controller.signal);
  }

  async #run(ticket: Ticket, sender: EventSender, signal: AbortSignal): Promise<JobEnding> {
    const { version, runId } = ticket;
    if (version !== PROTOCOL_VERSION) {
      return refusal(`It reads tickets of version ${PROTOCOL_VERSION}, and this one has ${version}. ${SAME_VERSION}`);
    }
    const { places, cores, store } = this.settings;
    const held = this.#sessions.getOrInsertComputed(runId, () => (
      { session: new Session(runId, store ?? openStore(ticket.store), places, cores), jobs: 0 }
    ));
    held.jobs++;
    return await held.session.run(ticket, (event) => {
      sender.add(event);
      if (event.type === "started") sender.add({ type: "log", text: `Running on worker ${this.name}.` });
    }, signal).finally(() => held.jobs--);
  }

  async #closeEndedSessions(): Promise<void> {
    for (const [runId, held] of this.#sessions) {
      if (await new Ledger(this.redis, runId).isAlive() || held.jobs > 0) continue;
      if (this.#sessions.get(runId) === held && this.#sessions.delete(runId)) await held.session.close();
    }
  }
}

function describe(ending: JobEnding): string {
  if (ending.type === "failed") return `failed. ${ending.error}`;
  if (ending.type === "refused") return `refused. ${ending.why}`;
  return {
    succeeded: "done",
    found: "checked",
    returned: "stopped",
    unverifiable: "left to the run's own machine",
  }[ending.type];
}

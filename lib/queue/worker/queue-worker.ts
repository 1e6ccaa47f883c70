import { type Job, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { explain } from "../../base/errors.ts";
import { sweepDeadRuns } from "../../base/lease.ts";
import type { Places } from "../../base/places.ts";
import { sleep } from "../../base/sleep.ts";
import { Stop } from "../../engine/run/stop.ts";
import { openStore } from "../../storage/open-store.ts";
import type { ObjectStore } from "../../storage/store.ts";
import { Ledger } from "../ledger.ts";
import { announce, withdraw } from "../presence.ts";
import { type Ending, KEY_PREFIX, PROTOCOL_VERSION, QUEUE_NAME, type Ticket } from "../protocol.ts";
import { within } from "../waiting.ts";
import { refusal, SAME_VERSION } from "./fitness.ts";
import { Outbox } from "./outbox.ts";
import { Session } from "./session.ts";

const BEAT_MS = 250;
// After a refusal the ticket is offered again at once, and another worker should get the chance.
const PAUSE_AFTER_REFUSAL_MS = 250;
const FAREWELL_MS = 5000;

export interface WorkerSettings {
  readonly places: Places;
  readonly cores: number;
  /** How long it may be silent before its jobs go to other workers. */
  readonly leaseMs: number;
  /** Replaces each run's own way to the shared store. */
  readonly store?: ObjectStore;
  readonly log: (line: string) => void;
}

/** Takes tickets from the queue and runs them, for any number of runs. */
export class QueueWorker {
  readonly name = `${Deno.hostname()}:${Deno.pid}`;
  readonly #sessions = new Map<string, { session: Session; jobs: number }>();
  readonly #stop = new Stop();
  readonly #worker: Worker<Ticket>;
  #wideJobs = 0;

  constructor(private readonly redis: Redis, private readonly settings: WorkerSettings) {
    const { cores, leaseMs } = settings;
    this.#worker = new Worker<Ticket>(QUEUE_NAME, (job) => this.#withCores(job), {
      connection: redis,
      prefix: KEY_PREFIX,
      autorun: false,
      concurrency: cores,
      lockDuration: leaseMs,
      lockRenewTime: leaseMs / 2,
      stalledInterval: Math.ceil(leaseMs / 4),
      runRetryDelay: 1000,
      // The run counts deliveries, and only it can fail a stage.
      maxStalledCount: 1e6,
    });
    let lastFault: string | undefined;
    this.#worker.on("error", (error) => {
      if (error.message !== lastFault) settings.log(`The queue reports: ${lastFault = error.message}`);
    });
  }

  /** Works until `signal` aborts, then gives back the jobs that it has. */
  async serve(signal: AbortSignal): Promise<void> {
    const { places, leaseMs, log } = this.settings;
    sweepDeadRuns(places.home);
    this.#worker.run().catch((error) => log(explain(error)));
    while (!signal.aborted) {
      const beat = Promise.all([announce(this.redis, this.name, leaseMs), this.#closeEndedSessions()]);
      await within(BEAT_MS * 4, beat.catch((error) => log(explain(error))));
      await sleep(BEAT_MS, signal);
    }
    const closed = this.#worker.close();
    this.#stop.request();
    await within(FAREWELL_MS, Promise.allSettled([withdraw(this.redis, this.name), closed]));
    await Promise.all([...this.#sessions.values()].map(({ session }) => session.close()));
    this.redis.disconnect();
  }

  // While a job has every core, a further ticket would only wait here when another worker may be free.
  async #withCores({ id, data }: Job<Ticket>): Promise<void> {
    const count = (change: number): void => {
      if (data.allThreads) this.#wideJobs += change;
      this.#worker.concurrency = this.#wideJobs > 0 ? 1 : this.settings.cores;
    };
    count(1);
    await this.#stop.guard((controller) => this.#take(id!, data, controller)).finally(() => count(-1));
  }

  async #take(jobId: string, ticket: Ticket, controller: AbortController): Promise<void> {
    const ledger = new Ledger(this.redis, ticket.runId);
    const delivery = await ledger.take(jobId);
    if (delivery === undefined) return;
    const outbox = new Outbox((message) => ledger.post({ ...message, jobId, delivery, worker: this.name }));
    outbox.flush();
    const watch = setInterval(async () => {
      if (this.redis.status === "ready" && !await ledger.isLatest(jobId, delivery).catch(() => true)) {
        controller.abort();
      }
    }, BEAT_MS);
    const outcome = await this.#run(ticket, outbox, controller.signal)
      .catch((error): Ending => ({ type: "failed", error: `On worker ${this.name}: ${explain(error)}` }));
    clearInterval(watch);
    const ending: Ending = controller.signal.aborted && outcome.type !== "succeeded" ? { type: "returned" } : outcome;
    await outbox.end(ending);
    this.settings.log(`${ticket.stage} of run ${ticket.runId}: ${describe(ending)}`);
    if (ending.type === "refused") await sleep(PAUSE_AFTER_REFUSAL_MS, controller.signal);
  }

  async #run(ticket: Ticket, outbox: Outbox, signal: AbortSignal): Promise<Ending> {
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
      outbox.add(event);
      if (event.type === "started") outbox.add({ type: "log", text: `Running on worker ${this.name}.` });
    }, signal).finally(() => held.jobs--);
  }

  async #closeEndedSessions(): Promise<void> {
    for (const [runId, held] of this.#sessions) {
      if (await new Ledger(this.redis, runId).isAlive() || held.jobs > 0) continue;
      if (this.#sessions.get(runId) === held && this.#sessions.delete(runId)) await held.session.close();
    }
  }
}

function describe(ending: Ending): string {
  if (ending.type === "failed") return `failed. ${ending.error}`;
  if (ending.type === "refused") return `refused. ${ending.why}`;
  return { succeeded: "done", returned: "stopped", unverifiable: "left to the run's own machine" }[ending.type];
}

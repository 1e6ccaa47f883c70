import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { commandPrefix } from "../base/process/command-line.ts";
import { messageOf } from "../base/errors.ts";
import { sleep } from "../base/time/sleep.ts";
import type { JobEvent } from "../engine/executor.ts";
import { Ledger } from "./ledger.ts";
import { PendingJob, type Settled } from "./pending-job.ts";
import { liveWorkers, type Presence } from "./presence.ts";
import { KEY_PREFIX, type Message, queueName, type Ticket } from "./protocol.ts";
import { within } from "../base/time/waiting.ts";

const BEAT_MS = 500;
// A worker takes a moment to notice that its job is cancelled, and the task then has two seconds.
const STOP_WAIT_MS = 4000;
const SILENCE_MS = 2000;
const MOST_STAGES_TOLD = 5;
const FAREWELL_MS = 1000;
const SWEEP_MS = 2000;

/** A run's end of the queue: it hands out tickets, and sees each to an end whatever happens to workers or to Redis. */
export class Dispatcher {
  readonly #queues = new Map<string, Queue<Ticket>>();
  readonly #ledger: Ledger;
  readonly #listener: Redis;
  readonly #pending = new Map<string, PendingJob>();
  readonly #closing = new AbortController();
  /** The jobs that were out when the connection was last made. */
  #doubtful: string[] = [];

  /** `address` is for messages. */
  constructor(private readonly redis: Redis, private readonly address: string, runId: string) {
    this.#ledger = new Ledger(redis, runId);
    this.#listener = redis.duplicate().on("error", () => {});
    this.#repeat(async () => (await this.#ledger.read(this.#listener)).forEach((message) => this.#receive(message)));
    this.#repeat(() => this.#beat());
    this.#repeat(() => this.#sweep());
    redis.on("ready", () => {
      this.#doubtful = [...this.#pending.keys()];
      // It only reads, so a former primary would never turn it away.
      if (this.#listener.status === "ready") this.#listener.disconnect(true);
    });
  }

  async dispatch(ticket: Ticket, report: (event: JobEvent) => void, signal: AbortSignal): Promise<Settled> {
    signal.throwIfAborted();
    const job = new PendingJob(ticket, report);
    const stop = async (): Promise<void> => {
      job.isStopping = true;
      this.#takeBack(job);
      if (job.worker) await within(STOP_WAIT_MS, job.settled);
      job.settle({ type: "failed", error: "It was stopped." });
    };
    signal.addEventListener("abort", stop);
    this.#offer(job);
    try {
      return await job.settled;
    } finally {
      signal.removeEventListener("abort", stop);
      this.#pending.delete(job.id);
      this.#ledger.forget(job.id).catch(() => {});
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#listener.disconnect();
    // What an unreachable Redis keeps of the run expires by itself.
    const closed = this.#queues.values().map((queue) => queue.close());
    await within(FAREWELL_MS, Promise.allSettled([this.#ledger.erase(), ...closed]));
    this.redis.disconnect();
  }

  #queueOf({ ticket }: PendingJob): Queue<Ticket> {
    const options = { connection: this.redis, prefix: KEY_PREFIX, streams: { events: { maxLen: 100 } } };
    const open = (name: string): Queue<Ticket> => new Queue<Ticket>(name, options).on("error", () => {});
    return this.#queues.getOrInsertComputed(queueName(ticket.label), open);
  }

  /** Each offer has a new id, so that whatever a worker still says about an earlier one is ignored. */
  #offer(job: PendingJob): void {
    if (this.#pending.delete(job.id)) this.#ledger.forget(job.id).catch(() => {});
    const jobId = job.renew();
    this.#pending.set(jobId, job);
    const options = { jobId, removeOnComplete: true, removeOnFail: true };
    Promise.all([this.#ledger.want(jobId), this.#queueOf(job).add(job.ticket.stage, job.ticket, options)])
      .catch((error) => job.settle(this.#failure(error)));
  }

  // Both may fail: a worker holds the ticket, or Redis is away. The ledger then stops the worker, or expires.
  #takeBack(job: PendingJob): void {
    Promise.allSettled([this.#ledger.forget(job.id), this.#queueOf(job).remove(job.id)]);
  }

  #receive(message: Message): void {
    const job = this.#pending.get(message.jobId);
    if (job?.receive(message) === "offer again") this.#offer(job);
  }

  async #beat(): Promise<void> {
    const offered = [...this.#pending.values()];
    const answers = Promise.all([this.#ledger.renew(), liveWorkers(this.redis)]);
    while (!await within(SILENCE_MS, answers)) {
      if (this.#closing.signal.aborted) return;
      this.#sayWaiting(() => `Redis at ${this.address}, which does not answer or takes no writes`);
    }
    this.#review(offered, ...await answers);
    await sleep(BEAT_MS, this.#closing.signal);
  }

  /** A failover can lose the last writes. A job whose ticket is gone, and of whose end no word comes, is offered again. */
  async #sweep(): Promise<void> {
    const ids = this.#doubtful = this.#doubtful.filter((id) => this.#pending.has(id));
    const keys = ids.map((id) => this.#queueOf(this.#pending.get(id)!).toKey(id));
    const tickets = await Promise.all(keys.map((key) => this.redis.exists(key)));
    await sleep(SWEEP_MS, this.#closing.signal);
    for (const id of ids.filter((_, at) => tickets[at] === 0)) {
      const job = this.#pending.get(id);
      if (job && !job.isStopping) this.#offer(job);
    }
  }

  #review(offered: readonly PendingJob[], isRemembered: boolean, workers: readonly Presence[]): void {
    if (!isRemembered) {
      for (const job of offered) {
        if (this.#pending.has(job.id) && !job.isStopping) this.#offer(job);
      }
    }
    for (const job of this.#pending.values()) if (job.failIfRefusedByAll(workers)) this.#takeBack(job);
    this.#sayWaiting((job) => job.fitting(workers).length > 0 ? "" : this.#missingWorker(job.ticket, workers.length));
  }

  #missingWorker({ label }: Ticket, connected: number): string {
    const wayOut = `Start one with: ${commandPrefix()} worker --queue ${this.address}`;
    if (label === undefined) return `a worker, as none is connected. ${wayOut}`;
    const why = connected === 0 ? "none is connected" : `no connected worker has it`;
    return `a worker with the label ${label}, as ${why}. ${wayOut} --label ${label}`;
  }

  /** One item speaks for a mapped stage, and a few stages for the rest. Empty when nothing is in the way. */
  #sayWaiting(whatFor: (job: PendingJob) => string): void {
    const told = new Set<string>();
    for (const job of this.#pending.values()) {
      const what = told.has(job.ticket.stage) || told.size >= MOST_STAGES_TOLD ? "" : whatFor(job);
      job.sayWaiting(what);
      if (what) told.add(job.ticket.stage);
    }
  }

  async #repeat(step: () => Promise<void>): Promise<void> {
    while (!this.#closing.signal.aborted) {
      try {
        await step();
      } catch (error) {
        for (const job of this.#pending.values()) job.settle(this.#failure(error));
        await sleep(BEAT_MS, this.#closing.signal);
      }
    }
  }

  #failure(error: unknown): Settled {
    return { type: "failed", error: `The queue at ${this.address} failed: ${messageOf(error)}` };
  }
}

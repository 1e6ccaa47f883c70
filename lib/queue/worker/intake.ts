import { type Job, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { messageOf } from "../../base/errors.ts";
import { sleep } from "../../base/time/sleep.ts";
import { KEY_PREFIX, queueName, type Ticket } from "../protocol.ts";
import { Capacity } from "./capacity.ts";

const RETRY_MS = 1000;

export interface IntakeSettings {
  readonly labels: readonly string[];
  readonly cores: number;
  /** How long it may be silent before its jobs go to other workers. */
  readonly leaseMs: number;
  readonly log: (line: string) => void;
}

/**
 * Takes tickets from the common queue and from that of each label. It fetches them itself, since BullMQ's own loop
 * would fill the worker's cores once for each queue.
 */
export class Intake {
  readonly #queues: readonly Worker<Ticket>[];
  readonly #capacity: Capacity;
  readonly #held = new Set<Promise<void>>();
  #isClosing = false;
  #lastFault?: string;

  constructor(
    redis: Redis,
    private readonly settings: IntakeSettings,
    private readonly work: (jobId: string, ticket: Ticket) => Promise<void>,
  ) {
    const { labels, cores, leaseMs } = settings;
    this.#capacity = new Capacity(cores);
    this.#queues = [...labels, undefined].map((label) =>
      new Worker<Ticket>(queueName(label), null, {
        connection: redis,
        prefix: KEY_PREFIX,
        lockDuration: leaseMs,
        stalledInterval: Math.ceil(leaseMs / 4),
        runRetryDelay: RETRY_MS,
        // The run counts deliveries, and only it can fail a stage.
        maxStalledCount: 1e6,
      }).on("error", (error) => this.#report(error))
    );
    for (const queue of this.#queues) this.#drain(queue);
  }

  /** Takes no further ticket, and resolves when those that it holds are done with. */
  async close(): Promise<void> {
    this.#isClosing = true;
    await Promise.all(this.#held);
    await Promise.all(this.#queues.map((queue) => queue.close()));
  }

  async #drain(queue: Worker<Ticket>): Promise<void> {
    queue.startStalledCheckTimer().catch((error) => this.#report(error));
    while (!this.#isClosing) {
      try {
        const job = await this.#next(queue);
        if (!job) continue;
        const held: Promise<void> = this.#hold(job).finally(() => this.#held.delete(held));
        this.#held.add(held);
      } catch (error) {
        this.#report(error);
        await sleep(RETRY_MS);
      }
    }
  }

  /** A ticket, with room taken for it. No room is kept while the queue is empty, since another may need it. */
  async #next(queue: Worker<Ticket>): Promise<Job<Ticket> | undefined> {
    const token = crypto.randomUUID();
    let job: Job<Ticket> | undefined;
    await this.#capacity.take();
    try {
      if (!this.#isClosing) job = await queue.getNextJob(token, { block: false });
    } finally {
      if (!job) this.#capacity.give();
    }
    if (job || this.#isClosing) return job;
    job = await queue.getNextJob(token, { block: true });
    if (job && !this.#isClosing && this.#capacity.tryTake()) return job;
    await job?.moveToWait(token);
    return undefined;
  }

  async #hold(job: Job<Ticket>): Promise<void> {
    const { leaseMs } = this.settings;
    const { allThreads } = job.data;
    if (allThreads) this.#capacity.widen();
    const renew = (): unknown => job.extendLock(job.token!, leaseMs).catch((error) => this.#report(error));
    const renewal = setInterval(renew, leaseMs / 4);
    await this.work(job.id!, job.data).finally(() => {
      clearInterval(renewal);
      this.#capacity.give(allThreads);
    })
      .then(() => job.moveToCompleted(null, job.token!, false))
      // Its lock then runs out, and the ticket is delivered again if the run still wants it.
      .catch((error) => this.#report(error));
  }

  #report(error: unknown): void {
    const fault = messageOf(error);
    if (fault !== this.#lastFault && !this.#isClosing) this.settings.log(`The queue reports: ${fault}`);
    this.#lastFault = fault;
  }
}

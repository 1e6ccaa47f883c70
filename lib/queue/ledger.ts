import type { Redis } from "ioredis";
import { KEY_PREFIX, type Message } from "./protocol.ts";

/** How long after a run's last sign of life its workers stop. */
const RUN_LIVES_SECONDS = 30;
const ALIVE = "alive";
const MESSAGES_A_READ = 500;

const TAKE =
  `if redis.call("HEXISTS", KEYS[1], ARGV[1]) == 1 then return redis.call("HINCRBY", KEYS[1], ARGV[1], 1) end`;

/** One run's state in Redis: the jobs that it still wants, each with its latest delivery, and the workers' messages. */
export class Ledger {
  readonly #jobs: string;
  readonly #messages: string;
  #lastRead = "0";

  constructor(private readonly redis: Redis, runId: string) {
    this.#jobs = `${KEY_PREFIX}:run:${runId}:jobs`;
    this.#messages = `${KEY_PREFIX}:run:${runId}:messages`;
  }

  /** Says that the run lives. False if Redis did not know that: it has restarted, or the run was suspended. */
  async renew(): Promise<boolean> {
    const [isNew] = await Promise.all([
      this.redis.hsetnx(this.#jobs, ALIVE, 1),
      this.redis.expire(this.#jobs, RUN_LIVES_SECONDS),
    ]);
    return isNew === 0;
  }

  async want(jobId: string): Promise<void> {
    await this.redis.hset(this.#jobs, jobId, 0);
  }

  async forget(jobId: string): Promise<void> {
    await this.redis.hdel(this.#jobs, jobId);
  }

  /** Waits on `listener`, a connection that does nothing else. A message stays until read, so an outage loses none. */
  async read(listener: Redis): Promise<Message[]> {
    const reply = await listener.xread(
      "COUNT",
      MESSAGES_A_READ,
      "BLOCK",
      5000,
      "STREAMS",
      this.#messages,
      this.#lastRead,
    );
    const entries = reply?.[0][1] ?? [];
    if (entries.length === 0) return [];
    this.#lastRead = entries.at(-1)![0];
    this.redis.xdel(this.#messages, ...entries.map(([id]) => id)).catch(() => {});
    return entries.map(([, [, json]]) => JSON.parse(json));
  }

  async erase(): Promise<void> {
    await this.redis.del(this.#jobs, this.#messages);
  }

  /** For a worker: the number of this delivery, or nothing if the job is no longer wanted. */
  async take(jobId: string): Promise<number | undefined> {
    return await this.redis.eval(TAKE, 1, this.#jobs, jobId) as number | null ?? undefined;
  }

  /** For a worker: false once the job is cancelled or has gone to another worker. */
  async isLatest(jobId: string, delivery: number): Promise<boolean> {
    return await this.redis.hget(this.#jobs, jobId) === String(delivery);
  }

  async isAlive(): Promise<boolean> {
    return await this.redis.hexists(this.#jobs, ALIVE) === 1;
  }

  async post(message: Message): Promise<void> {
    await Promise.all([
      this.redis.xadd(this.#messages, "*", "json", JSON.stringify(message)),
      this.redis.expire(this.#messages, RUN_LIVES_SECONDS * 10),
    ]);
  }
}

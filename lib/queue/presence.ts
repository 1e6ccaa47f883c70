import type { Redis } from "ioredis";
import { KEY_PREFIX } from "./protocol.ts";

// Each worker has a key that expires, so no clocks are compared. The set only saves a scan for those keys.
const WORKERS = `${KEY_PREFIX}:workers`;

/** A stage or item that a worker has taken. */
export interface Work {
  readonly runId: string;
  readonly stage: string;
  readonly since: number;
}

/** What a worker says of itself. One of an earlier release says only its name. */
export interface Presence {
  readonly name: string;
  readonly labels: readonly string[];
  readonly work: readonly Work[];
  readonly version?: string;
  readonly cores?: number;
  readonly startedAt?: number;
  /** How many jobs it has run to their end, well or not. */
  readonly finished?: number;
}

function keyOf(worker: string): string {
  return `${KEY_PREFIX}:worker:${worker}`;
}

export async function announce(redis: Redis, worker: Presence, forMs: number): Promise<void> {
  await Promise.all([
    redis.set(keyOf(worker.name), JSON.stringify(worker), "PX", Math.ceil(forMs)),
    redis.sadd(WORKERS, worker.name),
  ]);
}

export async function withdraw(redis: Redis, worker: string): Promise<void> {
  await Promise.all([redis.del(keyOf(worker)), redis.srem(WORKERS, worker)]);
}

/** In the order of their names. */
export async function liveWorkers(redis: Redis): Promise<Presence[]> {
  const known = (await redis.smembers(WORKERS)).sort();
  const said = known.length > 0 ? await redis.mget(known.map(keyOf)) : [];
  const dead = known.filter((_, index) => said[index] === null);
  if (dead.length > 0) await redis.srem(WORKERS, dead);
  return known.flatMap((name, at) => said[at] === null ? [] : { labels: [], work: [], ...JSON.parse(said[at]), name });
}

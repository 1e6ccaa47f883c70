import type { Redis } from "ioredis";
import { KEY_PREFIX } from "./protocol.ts";

// Each worker has a key that expires, so no clocks are compared. The set only saves a scan for those keys.
const WORKERS = `${KEY_PREFIX}:workers`;

function keyOf(worker: string): string {
  return `${KEY_PREFIX}:worker:${worker}`;
}

export async function announce(redis: Redis, worker: string, forMs: number): Promise<void> {
  await Promise.all([redis.set(keyOf(worker), 1, "PX", Math.ceil(forMs)), redis.sadd(WORKERS, worker)]);
}

export async function withdraw(redis: Redis, worker: string): Promise<void> {
  await Promise.all([redis.del(keyOf(worker)), redis.srem(WORKERS, worker)]);
}

export async function liveWorkers(redis: Redis): Promise<string[]> {
  const known = await redis.smembers(WORKERS);
  const marks = known.length > 0 ? await redis.mget(known.map(keyOf)) : [];
  const dead = known.filter((_, index) => marks[index] === null);
  if (dead.length > 0) await redis.srem(WORKERS, dead);
  return known.filter((_, index) => marks[index] !== null);
}

import { setImmediate } from "node:timers/promises";
import type { Message } from "./stream.ts";

/** Gives the next messages, waiting up to `waitMs` for some; `undefined` once there will be no more. */
export interface Feed {
  poll(waitMs: number): Promise<readonly Message[] | undefined>;
}

export interface BatchLimits {
  readonly min: number;
  readonly max: number;
  /** How long a message may wait for its batch to reach `min`. */
  readonly waitMs: number;
}

const IDLE_POLL_MS = 250;

/** Cuts a feed into micro-batches, until it ends or `signal` aborts. It holds one poll and one batch at most. */
export async function* microBatches(
  feed: Feed,
  { min, max, waitMs }: BatchLimits,
  signal: AbortSignal,
): AsyncGenerator<Message[]> {
  let held: Message[] = [];
  let dueAt = Infinity;
  while (!signal.aborted) {
    const polled = await feed.poll(Math.max(0, Math.min(IDLE_POLL_MS, dueAt - performance.now())));
    const arrivedAt = performance.now();
    if (polled?.length) {
      if (held.length === 0) dueAt = arrivedAt + waitMs;
      held = held.concat(polled);
    }
    let taken = 0;
    while (taken < held.length && !signal.aborted) {
      if (held.length - taken < Math.min(min, max) && polled && arrivedAt < dueAt) break;
      yield held.slice(taken, taken += max);
      // What was held before this poll was less than a batch, so all that is left arrived with it.
      dueAt = arrivedAt + waitMs;
      // A backlog must not keep heartbeats, signals and new models waiting.
      await setImmediate();
    }
    if (!polled) return;
    held = held.slice(taken);
    if (held.length === 0) dueAt = Infinity;
  }
}

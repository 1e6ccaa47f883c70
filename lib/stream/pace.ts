import { sleep } from "../base/time/sleep.ts";
import type { Feed } from "./batches.ts";
import type { Message } from "./stream.ts";

const TICK_MS = 5;
/** Time lost beyond this is not made up in a burst. */
const MAX_BURST_SECONDS = 0.1;

/** Lets a finished feed through at `rate` messages a second at most, as if they were arriving live. */
export function paced(feed: Feed, rate: number): Feed {
  let held: readonly Message[] = [];
  let taken = 0;
  let credit = 0;
  let creditedAt = performance.now();
  return {
    async poll(waitMs: number): Promise<readonly Message[] | undefined> {
      if (taken >= held.length) {
        const polled = await feed.poll(waitMs);
        if (!polled) return undefined;
        [held, taken] = [polled, 0];
      }
      await sleep(Math.min(waitMs, TICK_MS));
      const now = performance.now();
      credit = Math.min(credit + rate * (now - creditedAt) / 1000, 1 + rate * MAX_BURST_SECONDS);
      creditedAt = now;
      const released = held.slice(taken, taken + Math.floor(credit));
      taken += released.length;
      credit -= released.length;
      return released;
    },
  };
}

import { explain } from "../../base/errors.ts";
import { sleep } from "../../base/sleep.ts";
import { formatDuration } from "../../base/units.ts";
import type { Stage } from "../../dag/stage.ts";

const LONGEST_BACKOFF_MS = 600_000;

/** The wait after a failed attempt. It doubles, up to ten minutes or the stage's own back-off. */
export function backoffAfter(attempt: number, backoffMs: number): number {
  return Math.min(backoffMs * 2 ** (attempt - 1), Math.max(LONGEST_BACKOFF_MS, backoffMs));
}

/** Tries `work` as often as the stage allows, and throws its last error. */
export async function withRetries<Result>(
  { retries, backoffMs }: Stage,
  signal: AbortSignal,
  log: (attempt: number, text: string) => void,
  work: (attempt: number) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1;; attempt++) {
    try {
      return await work(attempt);
    } catch (error) {
      if (attempt > retries || signal.aborted) throw error;
      const wait = backoffAfter(attempt, backoffMs);
      log(
        attempt,
        `Attempt ${attempt} of ${retries + 1} failed, trying again in ${formatDuration(wait)}: ${explain(error)}`,
      );
      await sleep(wait, signal);
      signal.throwIfAborted();
    }
  }
}

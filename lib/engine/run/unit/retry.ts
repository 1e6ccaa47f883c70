import { explain } from "../../../base/errors.ts";
import { sleep } from "../../../base/time/sleep.ts";
import { formatDuration } from "../../../base/text/units.ts";
import type { Stage } from "../../../dag/wiring/step.ts";
import { retryAdviceOf } from "../../../dag/task-errors.ts";
import type { RunState } from "../run-state.ts";

const LONGEST_BACKOFF_MS = 600_000;

/** The wait after a failed attempt. It doubles, up to ten minutes or the stage's own back-off. */
function backoffAfter(attempt: number, backoffMs: number): number {
  return Math.min(backoffMs * 2 ** (attempt - 1), Math.max(LONGEST_BACKOFF_MS, backoffMs));
}

/**
 * Tries `work` for the stage or item `name` as often as the stage allows, and throws its last error. Each try takes a
 * turn under the stage's limit; the waits between do not.
 */
export function withRetries<Result>(
  { stop, limits, journal }: RunState,
  { retries, backoffMs, limit }: Stage,
  name: string,
  work: (attempt: number) => Promise<Result>,
  log: (attempt: number, text: string) => void,
): Promise<Result> {
  if (retries === 0 && !limit) return work(1);
  const showWait = (waiting: string | undefined): void => journal.update(name, { waiting });
  return stop.guard(async ({ signal }) => {
    for (let attempt = 1;; attempt++) {
      try {
        return await limits.within(limit, signal, showWait, () => work(attempt));
      } catch (error) {
        if (attempt > retries || signal.aborted) throw error;
        const advice = retryAdviceOf(error);
        if (advice === "never") {
          log(attempt, "It is not tried again, since its error is permanent.");
          throw error;
        }
        const wait = advice?.afterMs ?? backoffAfter(attempt, backoffMs);
        const failed = `Attempt ${attempt} of ${retries + 1} failed`;
        log(attempt, `${failed}, trying again in ${formatDuration(wait)}: ${explain(error)}`);
        await sleep(wait, signal);
        signal.throwIfAborted();
      }
    }
  });
}

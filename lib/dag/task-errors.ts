import { QuiverError } from "../base/errors.ts";
import { retryAfterMs } from "../base/time/http-time.ts";
import { type Duration, parseDuration } from "../base/text/units.ts";

/** A failure that another try would not mend. The stage fails at once, whatever its `retries`. */
export class PermanentError extends QuiverError {
  override name = "PermanentError";
}

/** A failure that says how long to wait, in place of the stage's `backoff`. It uses one of the stage's `retries`. */
export class RetryAfterError extends QuiverError {
  override name = "RetryAfterError";
  /** None if the headers name no wait. The `backoff` then holds. */
  readonly waitMs?: number;

  /** `wait` may be the headers of a response, whose `Retry-After` holds seconds or a date. */
  constructor(message: string, wait: Duration | Headers, options?: ErrorOptions) {
    super(message, options);
    this.waitMs = wait instanceof Headers
      ? retryAfterMs(wait.get("retry-after"), wait.get("date"))
      : parseDuration(wait);
  }
}

/** What an error says about trying again, as JSON that can pass between processes. */
export type RetryAdvice = "never" | { readonly afterMs: number };

export function retryAdviceOf(error: unknown): RetryAdvice | undefined {
  if (error instanceof RetryAfterError && error.waitMs !== undefined) {
    return Number.isFinite(error.waitMs) ? { afterMs: error.waitMs } : "never";
  }
  return error instanceof PermanentError ? "never" : undefined;
}

export function errorWithAdvice(message: string, advice: RetryAdvice | undefined): QuiverError {
  if (advice === undefined) return new QuiverError(message);
  return advice === "never" ? new PermanentError(message) : new RetryAfterError(message, advice.afterMs);
}

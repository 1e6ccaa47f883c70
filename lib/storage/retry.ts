import { QuiverError } from "../base/errors.ts";
import { after, sleep } from "../base/time/sleep.ts";
import { formatDuration } from "../base/text/units.ts";
import type { TransferOptions } from "./store.ts";

export interface Patience {
  /** Failures in a row, with no new bytes between them, before giving up. */
  readonly tries: number;
  /** The first wait; it doubles each time. */
  readonly backoffMs: number;
  /** The silence after which a try is given up. */
  readonly stallMs: number;
}

export interface RetryOptions extends TransferOptions {
  readonly patience?: Patience;
}

export const PATIENCE: Patience = { tries: 9, backoffMs: 250, stallMs: 60_000 };
const TRIES_WHEN_OFFLINE = 4;
const LONGEST_RETRY_AFTER_MS = 15 * 60_000;

/** A failure that may pass. */
export class TransientError extends QuiverError {
  constructor(message: string, readonly hints: { retryAfterMs?: number; offline?: boolean } = {}) {
    super(message);
  }
}

export interface Try {
  /** Aborts when the caller does, or when the server has gone silent. */
  readonly signal: AbortSignal;
  /** Says how many bytes are through. Getting further than before earns a fresh set of tries. */
  reached(bytes: number): void;
}

/** 202 is how a portal says that it is still preparing the file. 520 to 524 are Cloudflare's for a troubled origin. */
export function isTransientStatus(status: number): boolean {
  return [202, 408, 429, 500, 502, 503, 504, 520, 521, 522, 523, 524].includes(status);
}

/** Calls `work` until it ends without a `TransientError`. `subject` names what it talks to. */
export async function withRetries<Result>(
  subject: string,
  work: (attempt: Try) => Promise<Result>,
  { signal, log, patience = PATIENCE }: RetryOptions = {},
): Promise<Result> {
  let failures = 0;
  let furthest = 0;
  const reached = (bytes: number): void => {
    if (bytes > furthest) [furthest, failures] = [bytes, 0];
  };
  while (true) {
    signal?.throwIfAborted();
    try {
      return await tryOnce(subject, work, { signal, reached, stallMs: patience.stallMs });
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof TransientError)) throw error;
      const { offline, retryAfterMs = 0 } = error.hints;
      const tries = offline && furthest === 0 ? Math.min(TRIES_WHEN_OFFLINE, patience.tries) : patience.tries;
      if (++failures >= tries) throw new QuiverError(`${error.message} Gave up after ${tries} tries; run again later.`);
      const waitMs = Math.max(retryAfterMs, patience.backoffMs * 2 ** (failures - 1));
      if (retryAfterMs > LONGEST_RETRY_AFTER_MS) {
        throw new QuiverError(`${error.message} It asks for a wait of ${formatDuration(waitMs)}; run again then.`);
      }
      log?.(`${error.message} Trying again in ${formatDuration(waitMs)}.`);
      await sleep(waitMs, signal);
    }
  }
}

// Not every client call takes a signal, so the work is raced against it.
async function tryOnce<Result>(
  subject: string,
  work: (attempt: Try) => Promise<Result>,
  { signal, reached, stallMs }: { signal?: AbortSignal; reached: Try["reached"]; stallMs: number },
): Promise<Result> {
  const stop = new AbortController();
  const stopped = Promise.withResolvers<never>();
  const end = (reason: unknown): void => {
    stopped.reject(reason);
    stop.abort(reason);
  };
  const cancel = (): void => end(signal?.reason);
  // A network that drops every packet looks like this too.
  const stall = (): void =>
    end(new TransientError(`${subject} was silent for ${formatDuration(stallMs)}.`, { offline: true }));
  let callOff = after(stallMs, stall);
  const advance = (bytes: number): void => {
    stop.signal.throwIfAborted();
    callOff();
    callOff = after(stallMs, stall);
    reached(bytes);
  };
  signal?.addEventListener("abort", cancel);
  try {
    return await Promise.race([work({ signal: stop.signal, reached: advance }), stopped.promise]);
  } finally {
    callOff();
    signal?.removeEventListener("abort", cancel);
  }
}

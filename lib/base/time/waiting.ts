import { after } from "./sleep.ts";

/** What `work` gives, or nothing if it takes longer than `ms`. The work itself goes on. */
export async function within<Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> {
  const late = Promise.withResolvers<undefined>();
  const callOff = after(ms, () => late.resolve(undefined));
  return await Promise.race([work, late.promise]).finally(callOff);
}

/** What `work` gives, or the reason of `signal` as soon as that aborts. The work itself goes on. */
export async function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  const aborted = Promise.withResolvers<never>();
  const abort = (): void => aborted.reject(signal.reason);
  if (signal.aborted) abort();
  signal.addEventListener("abort", abort);
  return await Promise.race([aborted.promise, work]).finally(() => signal.removeEventListener("abort", abort));
}

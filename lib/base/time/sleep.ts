// A longer timer fires at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Calls `action` after `ms`, however long that is. Returns a function that calls it off. */
export function after(ms: number, action: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const arm = (left: number): void => {
    timer = setTimeout(
      left > LONGEST_TIMER_MS ? () => arm(left - LONGEST_TIMER_MS) : action,
      Math.min(left, LONGEST_TIMER_MS),
    );
  };
  arm(ms);
  return () => clearTimeout(timer);
}

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      callOff();
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const callOff = after(ms, wake);
    signal?.addEventListener("abort", wake);
  });
}

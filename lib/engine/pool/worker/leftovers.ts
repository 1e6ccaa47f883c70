/** Work that a task started and did not wait for. */

// For the worker's whole life: an open socket or a repeating timer never ends, and must not slow down every job.
let patienceMs = 2000;
const PATIENCE_BESIDE_OPEN_HANDLES_MS = 250;
const NOTICEABLE_MS = 25;

/** Call it once the workflow is loaded. What that left open will outlast every job. */
export function allowForLoad(): void {
  const isOpen = process.getActiveResourcesInfo().some((kind) => /Timeout|TCP|TLS/.test(kind));
  if (isOpen) patienceMs = PATIENCE_BESIDE_OPEN_HANDLES_MS;
}

/** Waits for the event loop to run dry, and tells whether it did. `onWait` is called if that takes a while. */
export async function awaitLeftovers(onWait: () => void): Promise<boolean> {
  if (patienceMs <= 0) return false;
  const started = performance.now();
  const dry = Promise.withResolvers<boolean>();
  const onDry = (event: { preventDefault(): void }): void => (event.preventDefault(), dry.resolve(true));
  addEventListener("beforeunload", onDry);
  const timers = [setTimeout(onWait, NOTICEABLE_MS), setTimeout(() => dry.resolve(false), patienceMs)];
  for (const timer of timers) Deno.unrefTimer(timer);
  const isDry = await dry.promise;
  removeEventListener("beforeunload", onDry);
  for (const timer of timers) clearTimeout(timer);
  const waited = performance.now() - started;
  if (!isDry) patienceMs = 0;
  else if (waited > NOTICEABLE_MS) patienceMs = Math.max(patienceMs - waited, 0);
  return isDry;
}

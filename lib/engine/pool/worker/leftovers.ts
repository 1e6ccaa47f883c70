/** Work that a task started and did not wait for. */

const PATIENCE_MS = 2000;
const PATIENCE_BESIDE_OPEN_HANDLES_MS = 250;
const NOTICEABLE_MS = 25;

let patienceMs = PATIENCE_MS;

/** Call it once the workflow is loaded. What that left open will outlast every job. */
export function allowForLoad(): void {
  const isOpen = process.getActiveResourcesInfo().some((kind) => /Timeout|TCP|TLS/.test(kind));
  if (isOpen) patienceMs = PATIENCE_BESIDE_OPEN_HANDLES_MS;
}

/** Waits for the event loop to run dry, and tells whether it did. `onWait` is called if that takes a while. */
export async function awaitLeftovers(onWait: () => void): Promise<boolean> {
  if (patienceMs <= 0) return false;
  const dry = Promise.withResolvers<boolean>();
  const onDry = (event: { preventDefault(): void }): void => (event.preventDefault(), dry.resolve(true));
  addEventListener("beforeunload", onDry);
  const timers = [setTimeout(onWait, NOTICEABLE_MS), setTimeout(() => dry.resolve(false), patienceMs)];
  for (const timer of timers) Deno.unrefTimer(timer);
  const isDry = await dry.promise;
  removeEventListener("beforeunload", onDry);
  for (const timer of timers) clearTimeout(timer);
  if (!isDry && patienceMs === PATIENCE_MS) {
    console.log(
      "It returned with a timer, a connection or other work still open, which ends with the run at the latest.",
    );
  }
  // An open socket or a repeating timer never ends, and must not slow down every later job.
  if (!isDry) patienceMs = 0;
  return isDry;
}

/** Work that a task started and did not wait for. */
import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as setNodeTimeout } from "node:timers";
import { type Call, wrap } from "./watch/wrap.ts";

const PATIENCE_MS = 2000;
const PATIENCE_BESIDE_OPEN_HANDLES_MS = 250;
const NOTICEABLE_MS = 25;

let patienceMs = PATIENCE_MS;
let waiting: { end(isDry: boolean): void; onNoticeable(): void } | undefined;

// All jobs share these two, since making them would be a good part of a trivial job.
const noticeable = setNodeTimeout(() => waiting?.onNoticeable(), NOTICEABLE_MS).unref();
addEventListener("beforeunload", (event) => {
  if (waiting) event.preventDefault();
  waiting?.end(true);
});

/** The job, by its folder, that started the work in hand. */
export const owner: AsyncLocalStorage<string> = new AsyncLocalStorage();

/** Passes on each error that nothing caught, with the job that it comes from if that is known. */
export function onStrayError(blame: (error: unknown, folder: string | undefined) => void): void {
  // The runtime tells of an error from a timer only after it has left the timer's context.
  let thrower: string | undefined;
  wrap(globalThis, ["setTimeout", "setInterval"], (args, proceed) => {
    const [callback, folder] = [args[0] as Call, owner.getStore()];
    if (typeof callback !== "function" || folder === undefined) return proceed();
    args[0] = function (this: unknown, ...given: unknown[]): void {
      thrower = folder;
      callback.apply(this, given);
      thrower = undefined;
    };
    return proceed();
  });
  addEventListener("unhandledrejection", (event) => (event.preventDefault(), blame(event.reason, owner.getStore())));
  addEventListener("error", (event) => {
    event.preventDefault();
    blame(event.error, thrower);
    thrower = undefined;
  });
}

/** Call it once the workflow is loaded. What that left open will outlast every job. */
export function allowForLoad(): void {
  const isOpen = process.getActiveResourcesInfo().some((kind) => /Timeout|TCP|TLS/.test(kind));
  if (isOpen) patienceMs = PATIENCE_BESIDE_OPEN_HANDLES_MS;
}

/** Waits for the event loop to run dry. `onWait` is called if that takes a while. */
export async function awaitLeftovers(onWait: () => void): Promise<void> {
  if (patienceMs === 0) return;
  const dry = Promise.withResolvers<boolean>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  waiting = {
    end: dry.resolve,
    onNoticeable() {
      onWait();
      Deno.unrefTimer(timer = setTimeout(() => dry.resolve(false), patienceMs - NOTICEABLE_MS));
    },
  };
  noticeable.refresh();
  const isDry = await dry.promise;
  waiting = undefined;
  clearTimeout(timer);
  if (!isDry && patienceMs === PATIENCE_MS) {
    console.log(
      "It returned with a timer, a connection or other work still open, which ends with the run at the latest.",
    );
  }
  // An open socket or a repeating timer never ends, and must not slow down every later job.
  if (!isDry) patienceMs = 0;
}

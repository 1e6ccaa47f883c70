import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { QuiverError } from "quiver";
import { modulePath } from "../../../base/installation.ts";
import type { Fit } from "./fit.ts";

export interface FitThread extends AsyncDisposable {
  /** One at a time. */
  fit(request: Fit): Promise<Uint8Array>;
}

/** Trains on a thread of its own, so that scoring goes on meanwhile. */
export async function startFitThread(): Promise<FitThread> {
  const worker = new Worker(modulePath("lib/tasks/stream/retrain/worker"));
  await once(worker, "message");
  return {
    async fit(request): Promise<Uint8Array> {
      worker.postMessage(request);
      const [answer] = await once(worker, "message");
      if (typeof answer === "string") throw new QuiverError(`A retraining failed: ${answer}`);
      return answer;
    },
    async [Symbol.asyncDispose](): Promise<void> {
      await worker.terminate();
    },
  };
}

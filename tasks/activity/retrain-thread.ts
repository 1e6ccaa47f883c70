import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { modulePath } from "../../lib/base/installation.ts";
import type { fitForest } from "./fit.ts";

export interface Trainer extends AsyncDisposable {
  /** One at a time. */
  readonly fit: typeof fitForest;
}

/** Trains on a thread of its own, so that scoring goes on meanwhile. */
export async function startTrainer(): Promise<Trainer> {
  const worker = new Worker(modulePath("tasks/activity/retrain-worker"));
  await once(worker, "message");
  return {
    async fit(...request): Promise<Uint8Array> {
      worker.postMessage(request);
      const [model] = await once(worker, "message");
      return model;
    },
    async [Symbol.asyncDispose](): Promise<void> {
      await worker.terminate();
    },
  };
}

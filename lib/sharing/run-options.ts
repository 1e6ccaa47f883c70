import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import type { OpenSharedResults } from "../engine/plan/shared-results.ts";
import type { RunOptions } from "../engine/run/run-workflow.ts";
import type { Sharing } from "./settings.ts";

export type SharingOptions = Pick<RunOptions, "distribute" | "sharedCache">;

/** A run that nobody watches waits for a Redis that is away, where one in a terminal fails at once. */
export async function runOptionsFor(sharing: Sharing, { isUnattended = false } = {}): Promise<SharingOptions> {
  const { queue, store } = sharing;
  const distribute: RunOptions["distribute"] = queue === undefined ? undefined : async (run) => {
    const { QueueExecutor } = await importLate<typeof import("../queue/queue-executor.ts")>(
      modulePath("lib/queue/queue-executor"),
    );
    return await QueueExecutor.open({ queue, store, waitsForRedis: isUnattended }, run);
  };
  return { distribute, sharedCache: await sharedCacheFor(sharing) };
}

export async function sharedCacheFor({ cache: settings }: Sharing): Promise<OpenSharedResults | undefined> {
  if (!settings) return undefined;
  const { opener } = await importLate<typeof import("./cache/shared-cache.ts")>(
    modulePath("lib/sharing/cache/shared-cache"),
  );
  return opener(settings);
}

import { UsageError } from "../base/errors.ts";
import type { RunOptions } from "../engine/run/run-workflow.ts";
import { textFlag } from "./arguments.ts";
import type { Flags, FlagValues } from "./command.ts";

export const QUEUE_FLAGS: Flags = {
  queue: { takes: "redis://…", description: "The Redis through which workers get stages (default: $QUIVER_QUEUE)" },
  store: { takes: "folder|gs://…", description: "Where a run and its workers share files (default: $QUIVER_STORE)" },
};

/** Nothing when no queue is named. */
export function readQueueFlags(flags: FlagValues): { queue: string; store?: string } | undefined {
  const queue = textFlag(flags, "queue") ?? Deno.env.get("QUIVER_QUEUE");
  if (queue) return { queue, store: (textFlag(flags, "store") ?? Deno.env.get("QUIVER_STORE")) || undefined };
  if (flags.has("store")) throw new UsageError("--store is for workers, so it needs --queue redis://… too.");
}

export function distributorFor(flags: FlagValues): RunOptions["distribute"] {
  const settings = readQueueFlags(flags);
  return settings && (async (run) => (await import("../queue/queue-executor.ts")).QueueExecutor.open(settings, run));
}

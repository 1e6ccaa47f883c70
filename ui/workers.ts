import { explain, QuiverError } from "../lib/base/errors.ts";
import type { Presence, Work } from "../lib/queue/presence.ts";
import { within } from "../lib/base/time/waiting.ts";
import { sharingInForce } from "../lib/sharing/settings.ts";
import type { Dashboard } from "./dashboard.ts";

const ANSWER_MS = 5000;
const MOST_RUNS = 100;

export interface WorkerState extends Omit<Presence, "work"> {
  /** `workflow` is absent for a run of another home. */
  readonly work: readonly (Work & { readonly workflow?: string })[];
}

export interface WaitingStage {
  readonly runId: string;
  readonly workflow: string;
  readonly stage: string;
  readonly waitsFor: string;
}

export interface QueueState {
  /** Without its password. Absent if none is named. */
  readonly queue?: string;
  /** Why the workers cannot be listed. */
  readonly problem?: string;
  readonly workers: readonly WorkerState[];
  /** The stages of this home that no worker fits. */
  readonly waiting: readonly WaitingStage[];
}

export async function readQueue(dashboard: Dashboard): Promise<QueueState> {
  const { history, places } = dashboard;
  const waiting = history.runs({ status: "running", limit: MOST_RUNS }).flatMap((run) =>
    history.stages(run).flatMap(({ name, waiting }) =>
      waiting?.startsWith("a worker") ? { runId: run.id, workflow: run.workflow, stage: name, waitsFor: waiting } : []
    )
  );
  const { queue: url } = sharingInForce(places);
  if (!url) return { workers: [], waiting };
  const { shownQueue } = await import("../lib/queue/redis.ts");
  const queue = URL.canParse(url) ? shownQueue(url) : "an invalid address";
  try {
    const workers = (await workersAt(url)).map((worker) => ({
      ...worker,
      work: worker.work.map((work) => ({ ...work, workflow: history.find(work.runId)?.workflow })),
    }));
    return { queue, workers, waiting };
  } catch (error) {
    return { queue, problem: explain(error), workers: [], waiting };
  }
}

/** A connection for each look, so that the server holds none while nobody looks, and follows a change of address. */
async function workersAt(url: string): Promise<Presence[]> {
  const { connectRedis } = await import("../lib/queue/redis.ts");
  const { liveWorkers } = await import("../lib/queue/presence.ts");
  const redis = await connectRedis(url);
  const workers = await within(ANSWER_MS, liveWorkers(redis)).finally(() => redis.disconnect());
  if (!workers) throw new QuiverError("Redis has stopped answering.");
  return workers;
}

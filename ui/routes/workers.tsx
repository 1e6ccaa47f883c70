import { Hono } from "hono";
import type { Dashboard } from "../dashboard.ts";
import { WorkersPage } from "../pages/workers.tsx";
import { readQueue, type WorkerState } from "../workers.ts";

export function workerRoutes(dashboard: Dashboard): Hono {
  return new Hono()
    .get("/workers", async (c) => c.html(<WorkersPage state={await readQueue(dashboard)} />))
    .get("/api/workers", async (c) => {
      const { queue = null, problem = null, workers, waiting } = await readQueue(dashboard);
      return c.json({ queue, problem, workers: workers.map(workerDocument), waiting });
    });
}

function workerDocument({ name, labels, cores, version, startedAt, finished, work }: WorkerState): object {
  return {
    name,
    labels,
    cores: cores ?? null,
    version: version ?? null,
    startedAt: startedAt === undefined ? null : new Date(startedAt).toISOString(),
    finished: finished ?? null,
    work: work.map(({ runId, workflow = null, stage, since }) => (
      { runId, workflow, stage, since: new Date(since).toISOString() }
    )),
  };
}

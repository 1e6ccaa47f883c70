import { type Context, Hono } from "hono";
import { z } from "zod";
import { runDocument, runSummary } from "../../lib/history/document.ts";
import { stageCharts } from "../../lib/history/excerpts.ts";
import type { WorkflowState } from "../../lib/schedule/service.ts";
import { rerun, setPaused, startRun } from "../actions.ts";
import { bodyOf } from "../body.ts";
import { type Dashboard, runWithId, stageNamed, workflowNamed } from "../dashboard.ts";
import { withQuery } from "../links.ts";
import { viewOutput } from "../outputs.ts";
import { numberQuery, statusQuery, textQuery } from "../query.ts";

const RUNS = { usual: 100, most: 1000 };
const LOG_LINES = { usual: 1000, most: 20_000 };
const TICKS = 100;

const runBody = z.strictObject({ params: z.record(z.string(), z.json()).optional() });
const rerunBody = z.strictObject({ stage: z.string().optional() });

/** Everything under /api. Users' programs rely on each route and field. */
export function apiRoutes(dashboard: Dashboard): Hono {
  const { history, schedule, models, places } = dashboard;
  const app = new Hono();
  const created = async (c: Context, id: string): Promise<Response> =>
    c.json(await runDocument(history, history.run(id)), 201, { Location: `/api/runs/${id}` });
  const workflowDocument = ({ name, description, params, error, schedule, triggers }: WorkflowState): object => ({
    name,
    description: description ?? null,
    params,
    error: error ?? null,
    schedule: schedule ? { ...schedule, nextFire: isoTime(schedule.nextFire) } : null,
    triggers: triggers ?? null,
    lastRun: history.runs({ workflow: name, limit: 1 }).map(runSummary)[0] ?? null,
  });

  app.get("/runs", (c) => {
    const filter = { workflow: textQuery(c, "workflow"), status: statusQuery(c), limit: limitOf(c, RUNS) };
    const runs = history.runs({ ...filter, before: numberQuery(c, "before"), limit: filter.limit + 1 });
    const page = runs.slice(0, filter.limit);
    if (runs.length > page.length) {
      c.header("Link", `<${withQuery("/api/runs", { ...filter, before: page.at(-1)!.seq })}>; rel="next"`);
    }
    return c.json(page.map(runSummary));
  });

  app.get("/runs/:id", async (c) => c.json(await runDocument(history, runWithId(dashboard, c.req.param("id")))));

  app.get("/runs/:id/stages/:stage", async (c) => {
    const run = runWithId(dashboard, c.req.param("id"));
    const stage = stageNamed(history.stages(run), c.req.param("stage"));
    return c.json({
      ...(await runDocument(history, run, { stages: [stage] })).stages[0],
      needs: stage.needs,
      startedAt: isoTime(stage.startedAt),
      progress: stage.progress ?? null,
      charts: stageCharts(history, run, stage.name),
      previews: Object.entries(stage.outputs ?? {}).map(([name, stored]) => ({
        name,
        ...viewOutput(places.home, stored),
      })),
    });
  });

  app.get("/runs/:id/logs", (c) => {
    const lines = history.logs(runWithId(dashboard, c.req.param("id")), {
      stage: textQuery(c, "stage"),
      attempt: numberQuery(c, "attempt", 1),
      after: numberQuery(c, "after"),
      limit: limitOf(c, LOG_LINES),
    });
    return c.json(lines.map((line) => ({ ...line, at: isoTime(line.at) })));
  });

  app.post("/runs/:id/rerun", async (c) => {
    const run = runWithId(dashboard, c.req.param("id"));
    return created(c, await rerun(dashboard, run, (await bodyOf(c, rerunBody)).stage));
  });

  app.post("/runs/:id/cancel", async (c) => {
    const run = runWithId(dashboard, c.req.param("id"));
    if (run.status === "running") history.requestCancel(run);
    return c.json(await runDocument(history, run), 202);
  });

  app.get("/workflows", (c) => c.json(schedule.workflows().map(workflowDocument)));

  app.get("/workflows/:name/ticks", (c) => {
    const ticks = schedule.ticks(workflowNamed(dashboard, c.req.param("name")).name, TICKS);
    return c.json(
      ticks.map(({ tick, outcome, runId, reason }) => ({
        tick: isoTime(tick),
        outcome,
        runId: runId ?? null,
        reason: reason ?? null,
      })),
    );
  });

  app.get("/workflows/:name/events", (c) => {
    const events = schedule.events(workflowNamed(dashboard, c.req.param("name")).name, TICKS);
    return c.json(events.map(({ at, cause, outcome, runId, reason = null }) => (
      { at: isoTime(at), cause, outcome, runId: outcome === "refused" ? null : runId, reason }
    )));
  });

  app.post("/workflows/:name/run", async (c) => {
    const workflow = workflowNamed(dashboard, c.req.param("name"));
    return created(c, await startRun(dashboard, workflow, await bodyOf(c, runBody)));
  });

  for (const action of ["pause", "resume"]) {
    app.post(`/workflows/:name/${action}`, (c) => {
      setPaused(dashboard, workflowNamed(dashboard, c.req.param("name")!), action === "pause");
      return c.json(workflowDocument(workflowNamed(dashboard, c.req.param("name")!)));
    });
  }

  app.get(
    "/notifications",
    (c) =>
      c.json(
        dashboard.outbox.undelivered().map(({ notification, createdAt, tries, fault }) => (
          { ...notification, createdAt: isoTime(createdAt), tries, fault }
        )),
      ),
  );

  app.get("/models", async (c) => {
    const documents = (await models.names()).map(async (name) => {
      const { champions, versions } = await models.catalog(name);
      return { name, champion: champions.at(-1) ?? null, versions: versions.toReversed() };
    });
    return c.json(await Promise.all(documents));
  });

  return app;
}

function isoTime(ms: number | undefined): string | null {
  return ms === undefined ? null : new Date(ms).toISOString();
}

function limitOf(c: Context, { usual, most }: { usual: number; most: number }): number {
  return Math.min(numberQuery(c, "limit", 1) ?? usual, most);
}

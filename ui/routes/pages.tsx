import { Hono } from "hono";
import { type Dashboard, runWithId, stageNamed } from "../dashboard.ts";
import { HistoryPage } from "../pages/history.tsx";
import { HomePage } from "../pages/home.tsx";
import { ModelsPage, readModels } from "../pages/models.tsx";
import { RunPage } from "../pages/run.tsx";
import { StagePage } from "../pages/stage.tsx";
import { numberQuery, statusQuery, textQuery } from "../query.ts";

export function pageRoutes(dashboard: Dashboard): Hono {
  const app = new Hono();

  app.get("/", (c) => c.html(<HomePage dashboard={dashboard} />));

  app.get("/runs", (c) => {
    const filter = { workflow: textQuery(c, "workflow"), status: statusQuery(c) };
    const page = { before: numberQuery(c, "before"), after: numberQuery(c, "after") };
    return c.html(<HistoryPage dashboard={dashboard} filter={filter} page={page} />);
  });

  app.get("/runs/:id", (c) => {
    const list = { show: textQuery(c, "show"), page: numberQuery(c, "page", 1) };
    return c.html(<RunPage dashboard={dashboard} run={runWithId(dashboard, c.req.param("id"))} list={list} />);
  });

  app.get("/runs/:id/stages/:stage", (c) => {
    const run = runWithId(dashboard, c.req.param("id"));
    const stages = dashboard.history.stages(run);
    const stage = stageNamed(stages, c.req.param("stage"));
    const list = { show: textQuery(c, "show"), page: numberQuery(c, "page", 1) };
    const log = {
      attempt: numberQuery(c, "attempt", 1),
      from: numberQuery(c, "from"),
      to: numberQuery(c, "to"),
      find: textQuery(c, "find"),
    };
    return c.html(<StagePage dashboard={dashboard} run={run} stage={stage} stages={stages} list={list} log={log} />);
  });

  app.get(
    "/models",
    async (c) =>
      c.html(
        <ModelsPage
          models={await readModels(dashboard.models)}
          name={textQuery(c, "name")}
          version={textQuery(c, "version")}
        />,
      ),
  );

  return app;
}

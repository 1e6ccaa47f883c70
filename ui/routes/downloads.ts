import { type Context, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { QuiverError, UsageError } from "../../lib/base/errors.ts";
import { extensionOf, isRemoved, objectPath, wholePath } from "../../lib/cache/stored.ts";
import { writeWholeCopies } from "../../lib/cache/views/whole-copies.ts";
import { stageCharts } from "../../lib/history/excerpts.ts";
import { rowsOf } from "../charts/rows.ts";
import { type Dashboard, notFound, runWithId, stageNamed } from "../dashboard.ts";
import { csvParts, csvText } from "../outputs.ts";
import { numberQuery, textQuery } from "../query.ts";

const CSV = "text/csv; charset=utf-8";

/** Files, under a stage's address. Each is found through the history, so no part of a request becomes a path. */
export function downloadRoutes(dashboard: Dashboard): Hono {
  const { history, places: { home } } = dashboard;
  const app = new Hono();

  app.get("/runs/:id/stages/:stage/output", async (c) => {
    const stage = stageNamed(history.stages(runWithId(dashboard, c.req.param("id"))), c.req.param("stage"));
    const wanted = textQuery(c, "name");
    const [name, stored] = Object.entries(stage.outputs ?? {}).find(([one]) => one === (wanted ?? one)) ?? [];
    if (!stored) throw notFound(`Stage "${stage.name}" has no output${wanted ? ` "${wanted}"` : ""}.`);
    if (isRemoved(home, stored)) {
      throw new HTTPException(410, {
        message: "That output was removed from the cache. Rerun its stage to make it again.",
      });
    }
    const stem = name ? `${stage.name}-${name}` : stage.name;
    const format = textQuery(c, "format");
    if (format === undefined) {
      const [fault] = (await writeWholeCopies(home, [stored])).values();
      if (fault) throw new QuiverError(fault);
      const path = wholePath(home, stored);
      c.header("Content-Length", String(Deno.statSync(path).size));
      const body = c.req.method === "HEAD" ? "" : (await Deno.open(path)).readable;
      return attachment(c, stored.name ?? stem + extensionOf(stored), "application/octet-stream", body);
    }
    if (format !== "csv" || stored.kind !== "table") throw new UsageError('Only a table has another format: "csv".');
    return attachment(c, `${stem}.csv`, CSV, ReadableStream.from(paced(csvParts(objectPath(home, stored)))));
  });

  app.get("/runs/:id/stages/:stage/chart", (c) => {
    const charts = stageCharts(history, runWithId(dashboard, c.req.param("id")), c.req.param("stage"));
    const chart = charts.find(({ title }) => title === c.req.query("title"));
    if (!chart) throw notFound("That stage has no chart with this title.");
    return attachment(c, `${chart.title}.csv`, CSV, csvText(rowsOf(chart)));
  });

  app.get("/runs/:id/stages/:stage/log", (c) => {
    const run = runWithId(dashboard, c.req.param("id"));
    const { name } = stageNamed(history.stages(run), c.req.param("stage"));
    const lines = history.logs(run, { stage: name, attempt: numberQuery(c, "attempt", 1) })
      .map(({ stage, at, text }) => `${new Date(at).toISOString()} ${stage === name ? "" : `${stage} `}${text}\n`);
    return attachment(c, `${name}.log`, "text/plain; charset=utf-8", lines.join(""));
  });

  return app;
}

/** Never shown in place, so a user's HTML does not run with the dashboard's rights. */
function attachment(c: Context, name: string, type: string, body: string | ReadableStream): Response {
  const disposition = `attachment; filename="${name.replace(/[^\w.-]+/g, "-")}"`;
  return c.body(body, 200, { "Content-Type": type, "Content-Disposition": disposition });
}

/** Lets other requests and the scheduler's timers in between the parts of a long download. */
async function* paced(parts: Iterable<string>): AsyncGenerator<Uint8Array> {
  for (const part of parts) {
    yield new TextEncoder().encode(part);
    await new Promise((resolve) => setTimeout(resolve));
  }
}

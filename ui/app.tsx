import { type Context, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { explain, QuiverError, UsageError } from "../lib/base/errors.ts";
import { guard, strictHeaders } from "./access.ts";
import { ASSETS } from "./assets/assets.ts";
import { limitBody } from "./body.ts";
import { type Dashboard, notFound } from "./dashboard.ts";
import { ErrorPage, SignInPage } from "./pages/notices.tsx";
import { apiRoutes } from "./routes/api.ts";
import { calendarRoutes } from "./routes/calendar.tsx";
import { compareRoutes } from "./routes/compare.tsx";
import { downloadRoutes } from "./routes/downloads.ts";
import { formRoutes } from "./routes/forms.tsx";
import { metricsRoutes } from "./routes/metrics.ts";
import { pageRoutes } from "./routes/pages.tsx";
import { scoringRoutes } from "./routes/scoring.ts";
import { workerRoutes } from "./routes/workers.tsx";

const LARGEST_BODY = 64_000;

export function createApp(dashboard: Dashboard): Hono {
  const app = new Hono({ strict: false });
  app.use(strictHeaders, async (c, next) => {
    c.header("Cache-Control", "no-store");
    await next();
  });
  app.use(guard(dashboard.token));
  // It has a larger limit of its own.
  app.route("/", scoringRoutes(dashboard));
  app.use(limitBody(LARGEST_BODY));

  for (const { path, type, text } of Object.values(ASSETS)) {
    app.get(path, (c) => c.body(text, 200, { "Content-Type": type, "Cache-Control": "max-age=31536000, immutable" }));
  }
  // It needs no token, so the details stay on the home page.
  app.get("/healthz", (c) => {
    dashboard.history.runs({ limit: 1 });
    const { ok, lastCheckAt } = dashboard.schedule.health();
    return c.json({ ok, lastCheckAt: new Date(lastCheckAt).toISOString() }, ok ? 200 : 503);
  });
  app.route("/api", apiRoutes(dashboard));
  for (
    const routes of [pageRoutes, calendarRoutes, formRoutes, downloadRoutes, compareRoutes, metricsRoutes, workerRoutes]
  ) {
    app.route("/", routes(dashboard));
  }

  app.notFound((c) => answerError(notFound(`There is nothing at ${c.req.method} ${c.req.path}.`), c));
  app.onError(answerError);
  return app;
}

function answerError(error: Error, c: Context): Response | Promise<Response> {
  const status = error instanceof HTTPException ? error.status : error instanceof UsageError ? 400 : 500;
  if (status === 500 && !(error instanceof QuiverError)) console.error(error);
  if (/^\/(api(\/|$)|healthz|metrics$)/.test(c.req.path)) return c.json({ error: explain(error) }, status);
  if (status !== 401) return c.html(<ErrorPage status={status} message={explain(error)} />, status);
  const { pathname, search } = new URL(c.req.url);
  return c.html(<SignInPage back={c.req.method === "GET" ? pathname + search : "/"} />, status);
}

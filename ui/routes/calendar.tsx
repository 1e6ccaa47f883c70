import { Hono } from "hono";
import { UsageError } from "../../lib/base/errors.ts";
import { dayOf } from "../../lib/dag/period.ts";
import { startBackfill, timingOf } from "../backfill.ts";
import { type Dashboard, workflowNamed } from "../dashboard.ts";
import { withQuery, workflowLink } from "../links.ts";
import { CalendarPage } from "../pages/calendar.tsx";
import { textQuery } from "../query.ts";

export function calendarRoutes(dashboard: Dashboard): Hono {
  const app = new Hono();

  app.get("/workflows/:name/calendar", (c) => {
    const workflow = workflowNamed(dashboard, c.req.param("name"));
    const fields = { from: textQuery(c, "from"), to: textQuery(c, "to") };
    const month = monthOf(textQuery(c, "month"));
    return c.html(<CalendarPage dashboard={dashboard} workflow={workflow} month={month} fields={fields} />);
  });

  app.post("/workflows/:name/backfill", async (c) => {
    const workflow = workflowNamed(dashboard, c.req.param("name"));
    const { timezone } = timingOf(workflow);
    const fields = Object.fromEntries(new URLSearchParams(await c.req.text()));
    try {
      const month = dayOf(await startBackfill(dashboard, workflow, fields), timezone).slice(0, 7);
      return c.redirect(withQuery(workflowLink(workflow.name, "calendar"), { month }), 303);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return c.html(
        <CalendarPage dashboard={dashboard} workflow={workflow} fields={fields} refusal={error.message} />,
        400,
      );
    }
  });

  return app;
}

function monthOf(text: string | undefined): Temporal.PlainYearMonth | undefined {
  if (text === undefined) return undefined;
  if (/^[12]\d{3}-(0[1-9]|1[0-2])$/.test(text)) return Temporal.PlainYearMonth.from(text);
  throw new UsageError(`"month" takes a month such as 2026-03, not "${text}".`);
}

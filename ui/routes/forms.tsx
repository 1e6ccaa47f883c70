import { type Context, Hono } from "hono";
import { UsageError } from "../../lib/base/errors.ts";
import { signIn } from "../access.ts";
import { paramText, rerun, setPaused, startRun } from "../actions.ts";
import { type Dashboard, runWithId, workflowNamed } from "../dashboard.ts";
import { runLink } from "../links.ts";
import { SignInPage } from "../pages/notices.tsx";
import { RunFormPage } from "../pages/run-form.tsx";
import { textQuery } from "../query.ts";

/** What the buttons do. Each answers with a redirect, so that reloading repeats nothing. */
export function formRoutes(dashboard: Dashboard): Hono {
  const app = new Hono();

  app.get("/workflows/:name/run", (c) => {
    const workflow = workflowNamed(dashboard, c.req.param("name"));
    const like = textQuery(c, "like");
    const params = like === "schedule" ? workflow.schedule?.params : like && runWithId(dashboard, like).params;
    const texts = new Map(Object.entries(params ?? {}).map(([name, value]) => [name, paramText(value)]));
    return c.html(<RunFormPage workflow={workflow} texts={texts} />);
  });

  app.post("/workflows/:name/run", async (c) => {
    const workflow = workflowNamed(dashboard, c.req.param("name"));
    const texts = await fieldsOf(c);
    const changed = workflow.params.map((param) => [param, texts.get(param.name) ?? ""] as const)
      .filter(([param, text]) => text !== "" && text !== paramText(param.default));
    try {
      const paramTexts = Object.fromEntries(changed.map(([{ name }, text]) => [name, text]));
      return c.redirect(runLink({ id: await startRun(dashboard, workflow, { paramTexts }) }), 303);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return c.html(<RunFormPage workflow={workflow} texts={texts} refusal={error.message} />, 400);
    }
  });

  for (const action of ["pause", "resume"]) {
    app.post(`/workflows/:name/${action}`, async (c) => {
      setPaused(dashboard, workflowNamed(dashboard, c.req.param("name")!), action === "pause");
      return goBack(c, await fieldsOf(c));
    });
  }

  app.post("/runs/:id/rerun", async (c) => {
    const id = await rerun(dashboard, runWithId(dashboard, c.req.param("id")), (await fieldsOf(c)).get("stage"));
    return c.redirect(runLink({ id }), 303);
  });

  app.post("/runs/:id/cancel", (c) => {
    const run = runWithId(dashboard, c.req.param("id"));
    if (run.status === "running") dashboard.history.requestCancel(run);
    return c.redirect(runLink(run), 303);
  });

  app.post("/notifications/retry", (c) => (dashboard.outbox.retryNow(), c.redirect("/", 303)));
  app.post("/notifications/discard", (c) => (dashboard.outbox.discard(), c.redirect("/", 303)));

  app.post("/sign-in", async (c) => {
    const fields = await fieldsOf(c);
    const { token } = dashboard;
    if (token === undefined || signIn(c, token, fields.get("token") ?? "")) return goBack(c, fields);
    return c.html(<SignInPage back={fields.get("back") ?? "/"} refused />, 401);
  });

  return app;
}

/** Of fields that share a name, the last counts: a ticked box follows its hidden "false". */
async function fieldsOf(c: Context): Promise<Map<string, string>> {
  return new Map(new URLSearchParams(await c.req.text()));
}

/** Only to a page of the dashboard. */
function goBack(c: Context, fields: ReadonlyMap<string, string>): Response {
  const back = fields.get("back") ?? "";
  return c.redirect(/^\/\w[!-~]*$/.test(back) ? back : "/", 303);
}

import { Hono } from "hono";
import { type Dashboard, notFound, runWithId } from "../dashboard.ts";
import { ComparePage, usualBaseline } from "../pages/compare.tsx";
import { textQuery } from "../query.ts";

export function compareRoutes(dashboard: Dashboard): Hono {
  return new Hono().get("/runs/:id/compare", (c) => {
    const [after, other] = [runWithId(dashboard, c.req.param("id")), textQuery(c, "with")];
    const before = other === undefined ? usualBaseline(dashboard.history, after) : runWithId(dashboard, other);
    if (!before) throw notFound(`${after.workflow} has no earlier run to compare with.`);
    return c.html(<ComparePage history={dashboard.history} before={before} after={after} />);
  });
}

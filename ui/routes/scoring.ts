import { type Context, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { z } from "zod";
import { QuiverError, UsageError } from "../../lib/base/errors.ts";
import { parseKeepingLongIntegers } from "../../lib/base/json.ts";
import { countOf, formatCount } from "../../lib/base/text/units.ts";
import { MODEL_NAME, UnknownModelError } from "../../lib/models/catalog.ts";
import { Champions } from "../../lib/models/champions.ts";
import { predictObjects } from "../../lib/models/predictions.ts";
import { bodyOf, limitBody } from "../body.ts";
import { type Dashboard, notFound } from "../dashboard.ts";

/** Scoring shares a thread with the dashboard and the scheduler, so one request must be short. */
const MOST = { bytes: 1_000_000, rows: 1000, explainedRows: 10 };

const scoringBody = z.strictObject({
  rows: z.array(z.custom<object>()),
  probabilities: z.boolean().optional(),
  contributions: z.boolean().optional(),
});

export function scoringRoutes({ models }: Pick<Dashboard, "models">): Hono {
  const champions = new Champions(models, (problem) => console.error(problem));
  return new Hono().post("/api/models/:model/predict", limitBody(MOST.bytes), async (c: Context) => {
    const { rows, ...extras } = await bodyOf(c, scoringBody, parseKeepingLongIntegers);
    const most = extras.contributions ? MOST.explainedRows : MOST.rows;
    if (rows.length > most) {
      const message =
        `A request${extras.contributions ? " for contributions" : ""} may hold ${countOf(most, "row")}, ` +
        `not ${formatCount(rows.length)}. Send several, or use the predict command.`;
      throw new HTTPException(413, { message });
    }
    const [name, prefix] = c.req.param("model")!.split(/@(.*)/s);
    if (!MODEL_NAME.test(name)) throw notFound(`There is no model named ${JSON.stringify(name)}.`);
    const { model, version, synthetic } = await champions.get(name, prefix).catch((error) => {
      throw error instanceof UnknownModelError ? notFound(error.message) : error;
    });
    try {
      const { predictions, warnings } = predictObjects(model, rows, extras);
      return c.json({ model: { name, version, synthetic }, predictions, warnings: [...warnings.values()] });
    } catch (cause) {
      throw cause instanceof QuiverError ? new UsageError(cause.message, { cause }) : cause;
    }
  });
}

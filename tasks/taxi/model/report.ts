import { table, task, value } from "quiver";
import { countOf } from "quiver/text";
import { z } from "zod";
import { chosenSchema } from "../choose-districts.ts";
import { dateOf, formatHour } from "../hours.ts";
import { districtTable, errorChart, importanceChart, weekChart } from "./charts.ts";
import { FAMILIES, type Outcome, outcomeSchema } from "./outcome.ts";

const MOST_WEEK_CHARTS = 3;

/** Null where no model was trained. */
const figure = z.number().nullable();

const summarySchema = z.object({
  districts: z.array(z.object({
    id: z.string(),
    pickups: z.int(),
    model: z.enum(FAMILIES).nullable(),
    rmse: figure,
    mpe: figure,
    forecast: figure,
  })),
  rmse: z.object({ forest: figure, linear: figure, lastHour: figure, lastWeek: figure }),
  forecastHour: z.string().nullable(),
});

/** Gathers the districts' errors and charts. `forecasts` also holds the features from which each was made. */
export const report = task({
  inputs: { districts: value(z.array(chosenSchema)), outcomes: value(z.array(outcomeSchema)) },
  output: {
    summary: value(summarySchema),
    forecasts: table({ district: "string", time: "timestamp", forecast: "float64" }),
  },
  run({ districts, outcomes }, context) {
    const mean = (predictor: keyof Outcome["rmse"]): number | null => {
      const errors = outcomes.flatMap(({ rmse }) => rmse[predictor] ?? []);
      if (errors.length === 0) return null;
      const error = errors.reduce((sum, one) => sum + one) / errors.length;
      context.metric(`rmse.${predictor}`, error);
      return error;
    };
    const rmse = {
      forest: mean("forest"),
      linear: mean("linear"),
      lastHour: mean("lastHour"),
      lastWeek: mean("lastWeek"),
    };
    if (outcomes.length > 0) {
      const [forest, linear, lastHour, lastWeek] = Object.values(rmse).map((error) => error?.toFixed(3) ?? "unknown");
      context.note(
        `Mean RMSE over ${countOf(outcomes.length, "district")}: forest ${forest}, linear ${linear}, ` +
          `same as the last hour ${lastHour}, same as a week ago ${lastWeek}.`,
      );
      for (const draw of [errorChart, districtTable, importanceChart, weekChart]) context.chart(() => draw(outcomes));
      for (const outcome of outcomes.slice(0, MOST_WEEK_CHARTS)) context.chart(() => weekChart([outcome]));
    }
    const summary = {
      districts: districts.map(({ id, pickups }, at) => ({ id, pickups, ...figuresOf(outcomes.at(at)) })),
      rmse,
      forecastHour: outcomes.length > 0 ? formatHour(outcomes[0].forecast.hour) : null,
    };
    const forecasts = outcomes.map(({ id, forecast: { hour, pickups, features } }) => ({
      district: id,
      time: dateOf(hour),
      forecast: pickups,
      ...features,
    }));
    return { summary, forecasts };
  },
});

function figuresOf(outcome?: Outcome): Omit<z.output<typeof summarySchema>["districts"][number], "id" | "pickups"> {
  if (!outcome) return { model: null, rmse: null, mpe: null, forecast: null };
  const { model, rmse, mpe, forecast } = outcome;
  return { model, rmse: rmse[model], mpe, forecast: forecast.pickups };
}

import type { Chart } from "quiver";
import { countOf } from "quiver/text";
import { formatHour } from "../hours.ts";
import type { Outcome } from "./outcome.ts";

const MOST_BARS = 25;
const MOST_TABLE_ROWS = 200;
const PREDICTORS = { forest: "forest", linear: "linear", lastHour: "last hour", lastWeek: "last week" } as const;

export function errorChart(outcomes: Outcome[]): Chart {
  const shown = outcomes.slice(0, MOST_BARS);
  return {
    kind: "bar",
    title: "RMSE by district",
    caption: `On the test hours, for ${shown.length} of ${countOf(outcomes.length, "district")}.`,
    yLabel: "pickups an hour",
    x: shown.map(({ id }) => id),
    series: (Object.keys(PREDICTORS) as (keyof typeof PREDICTORS)[])
      .map((key) => ({ name: PREDICTORS[key], values: shown.map(({ rmse }) => rmse[key]) })),
  };
}

export function districtTable(outcomes: Outcome[]): Chart {
  const shown = outcomes.slice(0, MOST_TABLE_ROWS);
  return {
    kind: "table",
    title: "Errors and forecast by district",
    caption: `For ${shown.length} of ${countOf(outcomes.length, "district")}. ` +
      `The forecast is for ${formatHour(outcomes[0].forecast.hour)}.`,
    columns: ["district", "model", "RMSE", "mean proportional error", "forecast"],
    rows: shown.map((
      { id, model, rmse, mpe, forecast },
    ) => [id, model, ...[rmse[model], mpe, forecast.pickups].map(rounded)]),
  };
}

export function importanceChart(outcomes: Outcome[]): Chart {
  const means = new Map<string, number>();
  for (const [name, rise] of outcomes.flatMap(({ importance }) => Object.entries(importance))) {
    means.set(name, (means.get(name) ?? 0) + rise / outcomes.length);
  }
  const shown = [...means].sort((a, b) => b[1] - a[1]).slice(0, MOST_BARS);
  return {
    kind: "bar",
    title: "Feature importance",
    caption: "How much test RMSE rises when the feature is shuffled, as a mean over the districts.",
    yLabel: "rise in RMSE",
    x: shown.map(([name]) => name),
    series: [{ name: "importance", values: shown.map(([, rise]) => rounded(rise)) }],
  };
}

/** The sum over the districts. */
export function weekChart(outcomes: Outcome[]): Chart {
  const { hours } = outcomes[0].week;
  return {
    kind: "line",
    title: `Predicted against actual: ${
      outcomes.length === 1 ? outcomes[0].id : `${outcomes.length} districts together`
    }`,
    caption: "The first week of test hours, each predicted one hour ahead.",
    yLabel: "pickups",
    x: hours.map(formatHour),
    series: (["actual", "predicted"] as const).map((name) => ({
      name,
      values: hours.map((_, at) => rounded(outcomes.reduce((sum, { week }) => sum + week[name][at], 0))),
    })),
  };
}

function rounded(value: number): number {
  return Number(value.toFixed(3));
}

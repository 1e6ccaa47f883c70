import { type Chart, type Table, table, task, value } from "quiver";
import { z } from "zod";
import { COUNTY } from "./columns.ts";
import { COUNTIES } from "./counties.ts";

const GROUPINGS = { issuer_squad: "squad", registration_state: "state", violation_code: "violation code" };
const MOST_BARS = 12;

/** Charts each county's tickets by squad, state and violation code, and gives the titles of those it could draw. */
export const countyCharts = task({
  inputs: { tickets: table({ [COUNTY]: "string" }) },
  output: value(z.array(z.string())),
  run({ tickets }, context) {
    const charts = Object.entries(GROUPINGS)
      .filter(([column]) => column in tickets.columns)
      .map(([column, label]) => chartOf(label, countByCounty(tickets, column)));
    for (const chart of charts) context.chart(chart);
    return charts.map(({ title }) => title);
  },
});

/** For each value of the column, its tickets in each of `COUNTIES`. */
function countByCounty(tickets: Table, column: string): Map<string, number[]> {
  const totals = new Map<string, number[]>();
  for (const batch of tickets.batches()) {
    const [counties, groups] = [batch.categories(COUNTY), batch.categories(column)];
    const countyAt = counties.levels.map((level) => COUNTIES.findIndex((county) => county === level));
    const tallies = ["(blank)", ...groups.levels].map((name) =>
      totals.get(name) ?? totals.set(name, COUNTIES.map(() => 0)).get(name)!
    );
    for (let row = 0; row < batch.numRows; row++) {
      if (counties.codes[row] >= 0) tallies[groups.codes[row] + 1][countyAt[counties.codes[row]]]++;
    }
  }
  return totals;
}

function chartOf(label: string, totals: Map<string, number[]>): Chart {
  const groups = [...totals]
    .map(([name, counts]) => ({ name, counts, size: counts.reduce((sum, count) => sum + count) }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size);
  const shown = groups.slice(0, MOST_BARS);
  return {
    kind: "bar",
    title: `County counts by ${label}`,
    ...(groups.length > shown.length ? { caption: `The ${shown.length} most common of ${groups.length}.` } : {}),
    xLabel: label,
    yLabel: "tickets",
    stacked: true,
    x: shown.map(({ name }) => name),
    series: COUNTIES.map((name, county) => ({ name, values: shown.map(({ counts }) => counts[county]) })),
  };
}

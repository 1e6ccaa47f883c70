import type { Chart } from "quiver";
import { countOf, formatCount } from "../../base/text/units.ts";
import { sampleRows } from "../../ml/rows.ts";

const PLOTTED_ROWS = 1000;

type Clusters = readonly { readonly centre: readonly number[]; readonly rows: number }[];

export function centresChart(columns: string[], clusters: Clusters): Chart {
  return {
    kind: "table",
    title: "Cluster centres",
    columns: ["cluster", "rows", ...columns],
    rows: clusters.map(({ centre, rows }, number) => [number, rows, ...centre]),
  };
}

/** Plots the two columns in which the centres lie furthest apart, since the clusters overlap least there. */
export function pointsChart(
  columns: string[],
  clusters: Clusters,
  measures: Float64Array[],
  numbers: Float64Array,
  rows: Int32Array,
): Chart {
  const [x, y] = columns.map((name, column) => {
    const places = clusters.map(({ centre }) => centre[column]);
    return { name, values: measures[column], spread: Math.max(...places) - Math.min(...places) };
  }).sort((a, b) => b.spread - a.spread);
  const plotted = sampleRows(rows, PLOTTED_ROWS, 0);
  return {
    kind: "scatter",
    title: "Clusters",
    caption: `${formatCount(plotted.length)} of ${countOf(rows.length, "row")}`,
    xLabel: x.name,
    yLabel: y.name,
    series: [...Map.groupBy(plotted, (row) => numbers[row])].sort(([a], [b]) => a - b).map(([number, members]) => ({
      name: `cluster ${number}`,
      points: members.map((row) => ({ x: x.values[row], y: y.values[row] })),
    })),
  };
}

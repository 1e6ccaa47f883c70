import type { Chart } from "../../lib/dag/chart.ts";

export type Cell = string | number | boolean | null;

/** A chart's data as a header and rows. */
export function rowsOf(chart: Chart): Cell[][] {
  switch (chart.kind) {
    case "bar":
    case "line":
      return [
        [chart.xLabel ?? "x", ...chart.series.map(({ name }) => name)],
        ...chart.x.map((label, index) => [label, ...chart.series.map(({ values }) => values[index])]),
      ];
    case "scatter":
      return [
        ["series", chart.xLabel ?? "x", chart.yLabel ?? "y", "label"],
        ...chart.series.flatMap(({ name, points }) => points.map(({ x, y, label }) => [name, x, y, label ?? null])),
      ];
    case "heatmap":
      return [[chart.yLabel ?? "", ...chart.x], ...chart.values.map((row, index) => [chart.y[index], ...row])];
    case "map":
      return [
        ["place", "latitude", "longitude", ...chart.frames.map(({ name }) => name)],
        ...chart.places.map((
          { name, latitude, longitude },
          index,
        ) => [name, latitude, longitude, ...chart.frames.map(({ values }) => values[index])]),
      ];
    case "table":
      return [chart.columns, ...chart.rows];
  }
}

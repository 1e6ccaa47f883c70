import { z } from "zod";

// A gap in a series is null; NaN and infinities become gaps.
const point = z.preprocess(
  (given: number | null) => Number.isFinite(given) || typeof given !== "number" ? given : null,
  z.number().nullable(),
);
const label = z.union([z.string(), z.number()]);
const named = z.object({ name: z.string(), values: z.array(point) });
const series = z.array(named).min(1);
// A guide is a line to compare the data with, such as a target.
const lines = z.array(named.extend({ guide: z.boolean().optional() })).min(1);
const heading = { title: z.string().min(1), caption: z.string().optional() };
const axes = { xLabel: z.string().optional(), yLabel: z.string().optional() };

const shapes = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("bar"), ...heading, ...axes, x: z.array(label), series, stacked: z.boolean().optional() }),
  z.object({ kind: z.literal("line"), ...heading, ...axes, x: z.array(label), series: lines }),
  z.object({
    kind: z.literal("scatter"),
    ...heading,
    ...axes,
    series: z.array(z.object({
      name: z.string(),
      points: z.array(z.object({ x: z.number(), y: z.number(), label: z.string().optional() })),
    })).min(1),
  }),
  // values[row][column], with a row for each of `y` and a column for each of `x`.
  z.object({
    kind: z.literal("heatmap"),
    ...heading,
    ...axes,
    x: z.array(label),
    y: z.array(label),
    values: z.array(z.array(point)),
  }),
  // A slider moves through the frames; each has one value for each place.
  z.object({
    kind: z.literal("map"),
    ...heading,
    places: z.array(z.object({ name: z.string(), latitude: z.number(), longitude: z.number() })),
    frames: series,
  }),
  z.object({
    kind: z.literal("table"),
    ...heading,
    columns: z.array(z.string()),
    rows: z.array(z.array(z.union([z.string(), z.boolean(), point]))),
  }),
]);

/** A chart or small table that a task attaches to its stage. */
export type Chart = z.output<typeof shapes>;

function hasMatchingLengths(chart: Chart): boolean {
  switch (chart.kind) {
    case "bar":
    case "line":
      return chart.series.every(({ values }) => values.length === chart.x.length);
    case "heatmap":
      return chart.values.length === chart.y.length && chart.values.every((row) => row.length === chart.x.length);
    case "map":
      return chart.frames.every(({ values }) => values.length === chart.places.length);
    case "table":
      return chart.rows.every((row) => row.length === chart.columns.length);
    case "scatter":
      return true;
  }
}

export const chartSchema: z.ZodType<Chart> = shapes.refine(
  hasMatchingLengths,
  "its values and labels differ in number",
);

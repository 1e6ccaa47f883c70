import { QuiverError } from "quiver";
import type { z } from "zod";
import { countOf } from "../../base/text/units.ts";
import type { Dataset } from "../../ml/estimator.ts";
import { fitKMeans } from "../../ml/kmeans/kmeans.ts";
import { fitScaling, scaled } from "../../ml/prepare/scaling.ts";
import { allRows, groupRows } from "../../ml/rows.ts";
import type { RunOf } from "../late.ts";
import { centresChart, pointsChart } from "./charts.ts";
import type { cluster, clusterList } from "./task.ts";

type Clusters = z.output<typeof clusterList>;

export const run: RunOf<typeof cluster> = (
  { table, columns, options: { standardize, seed, ...settings }, by },
  context,
) => {
  if (Object.hasOwn(table.columns, "cluster")) {
    throw new QuiverError('The table already has a column "cluster", which would be replaced. Rename it first.');
  }
  const measures = columns.map((name) => table.numbers(name));
  const { codes, levels } = by ? table.categories(by) : { codes: new Int32Array(table.numRows), levels: [undefined] };
  const rows = allRows(table.numRows)
    .filter((row) => codes[row] >= 0 && measures.every((values) => Number.isFinite(values[row])));
  if (rows.length === 0) {
    throw new QuiverError(`There is nothing to cluster: no row has a value in each of ${columns.join(", ")}.`);
  }
  const skipped = table.numRows - rows.length;
  if (skipped > 0) context.note(`Left out of the clusters for a missing value: ${countOf(skipped, "row")}.`);

  const scalings = measures.map((values) => standardize ? fitScaling(values, rows, "deviation") : undefined);
  const data: Dataset = {
    rows: table.numRows,
    features: measures.map((values, at) => ({
      kind: "number",
      values: scalings[at] ? scaled(values, scalings[at]) : values,
    })),
  };
  const numbers = new Float64Array(table.numRows).fill(NaN);
  const clusters: Clusters = [];
  let inertia = 0;
  let smallGroups = 0;
  groupRows(rows, codes, levels.length).forEach((members, code) => {
    if (members.length === 0) return;
    const wanted = by ? differentPoints(measures, members, settings.clusters) : settings.clusters;
    if (wanted < settings.clusters) smallGroups++;
    const progress = (done: number, total: number): void =>
      context.progress(code * total + done, levels.length * total);
    const model = fitKMeans({ ...settings, clusters: wanted }, data, { rows: members, seed, progress });
    const first = clusters.length;
    for (const centre of model.centres) {
      const inUnits = centre.map((position, at) => position * (scalings[at]?.spread ?? 1));
      clusters.push({ group: levels[code], centre: inUnits, rows: 0 });
    }
    model.predict(data, members).forEach((nearest, at) => clusters[numbers[members[at]] = first + nearest].rows++);
    inertia += model.inertia;
  });

  if (smallGroups > 0) {
    context.note(
      `Too few different rows for ${settings.clusters} clusters, so given fewer: ${countOf(smallGroups, "group")}.`,
    );
  }
  context.metric("inertia", inertia);
  if (!by) context.chart(centresChart(columns, clusters));
  if (!by && columns.length > 1) context.chart(pointsChart(columns, clusters, measures, numbers, rows));
  return { table: table.with({ cluster: numbers }), clusters, inertia };
};

/** Counts no further than `limit`. */
function differentPoints(measures: Float64Array[], rows: Int32Array, limit: number): number {
  const seen = new Set<string>();
  rows.some((row) => seen.add(measures.map((values) => values[row]).join()).size === limit);
  return seen.size;
}

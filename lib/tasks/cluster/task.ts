import { optional, table, task, value } from "quiver";
import { z } from "zod";
import { modulePath } from "../../base/installation.ts";
import { kMeansSettings } from "../../ml/kmeans/settings.ts";
import { runLate } from "../late.ts";

const clusterOptions = kMeansSettings.extend({
  /** Whether each column counts in standard deviations instead of its own units. */
  standardize: z.boolean().default(false),
  seed: z.int().default(1),
});

/** A cluster's position in this list is its number. */
export const clusterList = z.array(z.object({
  group: z.string().optional(),
  centre: z.array(z.number()),
  rows: z.int(),
}));

/**
 * K-means on number columns: of the whole table, or of each group of rows that share a value of `by`. It adds the
 * column `cluster`, which is null in rows with a missing value.
 */
export const cluster = task({
  inputs: {
    table: table(),
    columns: value(z.array(z.string()).min(1)),
    options: value(clusterOptions),
    by: optional(value(z.string())),
  },
  output: { table: table({ cluster: "int32" }), clusters: value(clusterList), inertia: value(z.number()) },
  run: (inputs, context) => runLate(modulePath("lib/tasks/cluster/cluster"), inputs, context),
});

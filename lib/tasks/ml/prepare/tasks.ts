import { file, optional, table, task, value } from "quiver";
import { z } from "zod";
import { modulePath } from "../../../base/installation.ts";
import { modelSchema } from "../../../models/schema.ts";
import { metricSchema } from "../../../models/scores.ts";
import { runLate } from "../../late.ts";

/** The column to predict. Without `kind`, its values decide. */
const labelRequest = z.object({
  column: z.string(),
  kind: z.enum(["class", "number"]).optional(),
  spellings: z.record(z.string(), z.string()).optional(),
  positive: z.string().optional(),
});

export type LabelRequest = z.output<typeof labelRequest>;

/** Sets labelled rows aside for testing: the newest by `latestBy`, or else those chosen by their `rowKeys`. */
export const holdOut = task({
  inputs: {
    rows: table(),
    label: value(labelRequest),
    share: value(z.number().gt(0).lt(1)),
    id: optional(value(z.string())),
    latestBy: optional(value(z.string())),
  },
  output: {
    train: table(),
    test: table(),
    counts: value(z.object({ unlabelled: z.int(), train: z.int(), test: z.int() })),
    rule: value(z.string()),
  },
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/prepare/hold-out"), inputs, context),
});

const share = z.number().min(0).max(1);

const limitsSchema = z.strictObject({
  maxMissing: share.optional(),
  maxDistinct: share.optional(),
  maxConstant: share.optional(),
});

const profileSchema = z.object({
  name: z.string(),
  type: z.string(),
  missing: share,
  distinct: share,
  constant: share,
  dropped: z.string().nullable(),
});

/** Measures each column, and chooses those to learn from. */
export const profile = task({
  inputs: {
    rows: table(),
    label: value(z.string()),
    /** The only columns to consider. */
    only: optional(value(z.array(z.string()))),
    /** Columns that are never features, each with its reason. */
    exclude: value(z.record(z.string(), z.string())),
    /** Whether the table may lack some of the columns named above. */
    lenient: value(z.boolean()),
    limits: value(limitsSchema),
  },
  output: { columns: value(z.array(profileSchema)), kept: value(z.array(z.string())) },
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/prepare/profile"), inputs, context),
});

export const reading = z.enum(["category", "number", "boolean", "time", "date", "weekday", "month", "words"]);

/** The features to make of a column, where its type does not say. */
export const readAsSchema = z.record(z.string(), z.union([reading, z.array(reading).min(1)]));

/** Learns, from the training rows, how raw cells become features and labels. */
export const featurize = task({
  inputs: {
    rows: table(),
    columns: value(z.array(z.string())),
    label: value(labelRequest.extend({ metric: metricSchema.optional() })),
    id: optional(value(z.string())),
    readAs: value(readAsSchema),
    /** Whether the table may lack some of the columns of `readAs`. */
    lenient: value(z.boolean()),
    conventions: value(modelSchema.pick({ aliases: true, dateOrder: true })),
  },
  output: {
    schema: value(modelSchema.extend({ metric: metricSchema })),
    /** The rows' features, so that each fold need not make them again. No label enters them. */
    features: file(),
  },
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/prepare/featurize"), inputs, context),
});

/** Warns of one or two columns from which the label follows almost exactly. */
export const leaks = task({
  inputs: { rows: table(), schema: value(modelSchema), features: file() },
  output: value(z.array(z.array(z.string()))),
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/prepare/leaks"), inputs, context),
});

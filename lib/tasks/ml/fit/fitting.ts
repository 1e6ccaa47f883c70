import { QuiverError, type TaskContext } from "quiver";
import type { z } from "zod";
import { formatCount } from "../../../base/text/units.ts";
import type { Dataset, FitOptions, Model, Target } from "../../../ml/estimator.ts";
import { balancedRowWeights } from "../../../ml/prepare/class-weights.ts";
import { allRows } from "../../../ml/rows.ts";
import { SavedModel } from "../../../models/model.ts";
import type { ModelSchema } from "../../../models/schema.ts";
import type { Table } from "../../../table/table.ts";
import { findColumn } from "../columns.ts";
import { loadDataset } from "../dataset.ts";
import type { weightingSchema } from "./tasks.ts";
import { groupsOf } from "./folds.ts";
import { classNamed } from "../label.ts";

type Weighting = z.output<typeof weightingSchema>;

interface Fitting {
  readonly rows: Table;
  readonly schema: ModelSchema;
  readonly features: string;
  readonly weighting?: Weighting;
  readonly group: string | null;
  readonly seed: number;
}

export function loadFitting(
  { rows, schema, features, weighting = {}, group, seed }: Fitting,
  { threads }: Pick<TaskContext, "threads">,
): { data: Dataset; target: Target; options: FitOptions } {
  const { data, target } = loadDataset(rows, schema, features);
  const weights = weightsOf(rows, schema, target, weighting);
  return {
    data,
    target,
    options: { seed, threads, weights, groups: group === null ? undefined : groupsOf(rows, group) },
  };
}

/** The learner with its encoders, and its threshold if it has one. */
export function modelFile(schema: ModelSchema, learner: Model, threshold: number | null): Uint8Array {
  const label = threshold === null ? schema.label : { ...schema.label, threshold };
  return new SavedModel({ ...schema, label }, learner).encode();
}

function weightsOf(
  rows: Table,
  { label }: ModelSchema,
  target: Target,
  weighting: Weighting,
): Float64Array | undefined {
  const { weight, classWeight } = weighting;
  const own = weight === undefined ? undefined : rowWeights(rows, findColumn(rows, weight));
  if (!classWeight) return own;
  if (label.kind !== "class" || target.kind !== "class") {
    throw new QuiverError(`\`classWeight\` needs classes, but "${label.column}" is a number. Use \`weight\` instead.`);
  }
  if (classWeight === "balanced") return balancedRowWeights(target.labels, target.classes, allRows(rows.numRows), own);
  const byClass = label.classes.map(() => 1);
  for (const [name, factor] of Object.entries(classWeight)) byClass[classNamed(label, name)] = factor;
  return Float64Array.from(target.labels, (code, row) => byClass[code] * (own?.[row] ?? 1));
}

function rowWeights(rows: Table, column: string): Float64Array {
  const weights = rows.numbers(column);
  const unusable = weights.filter((weight) => !(weight >= 0 && weight < Infinity));
  if (unusable.length === 0) return weights;
  throw new QuiverError(
    `The weight "${column}" is missing, negative or infinite in ${
      formatCount(unusable.length)
    } of the training rows. ` +
      "Give each row a number of 0 or more.",
  );
}

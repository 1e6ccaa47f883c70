import { QuiverError } from "../base/errors.ts";
import type { Dataset, Model, Target } from "../ml/estimator.ts";
import { permutationImportance } from "../ml/permutation.ts";
import { SavedModel } from "../models/model.ts";
import type { ModelSchema } from "../models/schema.ts";

/** A series as the learners take it. */
export interface EncodedSeries {
  readonly data: Dataset;
  readonly target: Target;
  readonly schema: ModelSchema;
  readonly seed: number;
}

/** A model that was fitted on some rows of a time series. */
export interface Forecaster {
  /** One prediction for each of these rows of the series. */
  predict(rows: Int32Array): Float64Array;
  /** For each feature, how much the RMSE on these rows rises when it is shuffled. */
  importance(rows: Int32Array): Record<string, number>;
  /** The model file. */
  encode(): Uint8Array;
}

export function forecasterOf(model: Model, { data, target, schema, seed }: EncodedSeries): Forecaster {
  const checked = (rows: Int32Array): Int32Array => {
    const stray = rows.find((row) => row < 0 || row >= data.rows);
    if (stray === undefined) return rows;
    throw new QuiverError(`The series has no row ${stray}: its ${data.rows} rows count from 0.`);
  };
  return {
    predict: (rows) => model.predict(data, checked(rows)),
    importance(rows): Record<string, number> {
      const rises = permutationImportance(model, data, target, { rows: checked(rows), repeats: 1, seed });
      return Object.fromEntries(schema.encoders.map(({ name }, at) => [name, rises[at]]));
    },
    encode: () => new SavedModel(schema, model).encode(),
  };
}

/** The model, with predictions below `floor` raised to it. Its file is that of the model alone. */
export function withFloor(model: Model, floor: number | undefined): Model {
  if (floor === undefined) return model;
  return {
    predict: (data, rows) => model.predict(data, rows).map((value) => Math.max(floor, value)),
    state: () => model.state(),
  };
}

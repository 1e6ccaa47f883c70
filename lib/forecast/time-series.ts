import { QuiverError } from "../base/errors.ts";
import type { Json } from "../base/json.ts";
import type { Estimator, Model } from "../ml/estimator.ts";
import { type LearnerSpec, parseLearner } from "../ml/learner-spec.ts";
import { createEstimator } from "../ml/learners.ts";
import { score } from "../ml/scoring.ts";
import { expandGrid, gridSearch } from "../ml/search.ts";
import { latestHoldout } from "../ml/splits.ts";
import type { ForestModel } from "../ml/trees/forest/model.ts";
import { ColumnEncoder, learnEncoder } from "../models/encoding/encoder.ts";
import type { Evidence } from "../models/promotion/verdict.ts";
import { type Backtest, evidenceOf } from "./evidence.ts";
import { type EncodedSeries, type Forecaster, forecasterOf, withFloor } from "./forecaster.ts";

interface SeriesOptions {
  /** The name of what is predicted. */
  readonly label: string;
  /** What is predicted, row by row. Rows that are only forecast may hold NaN. */
  readonly values: Float64Array;
  /** Each row's time, in any unit. */
  readonly times: ArrayLike<number>;
  /** NaN is a missing value. */
  readonly features: Readonly<Record<string, Float64Array>>;
  /** The features whose numbers are categories: trees split on them as such, and the linear model makes them one-hot. */
  readonly categorical?: readonly string[];
  /** Predictions below it are raised to it, as counts are to 0. The model file knows no floor. */
  readonly floor?: number;
  readonly seed?: number;
  /** Never changes a result. */
  readonly threads?: number;
}

/** A learner and its settings. A list of values is an axis of the grid. */
type Grid = { readonly model: LearnerSpec["model"]; readonly [setting: string]: Json | readonly Json[] };

const VALIDATION_SHARE = 0.25;

/** A number over time with its features, to fit models on. Rows are passed by their numbers, so nothing is copied. */
export class TimeSeries {
  readonly #options: SeriesOptions;
  readonly #encoded: EncodedSeries;

  constructor(options: SeriesOptions) {
    const { label, values, times, features, categorical = [], seed = 1 } = options;
    const rows = values.length;
    for (const [name, { length }] of [["times", times] as const, ...Object.entries(features)]) {
      if (length !== rows) throw new QuiverError(`"${name}" has ${length} values, but "${label}" has ${rows}.`);
    }
    const encoders = Object.entries(features).map(([name, column]) =>
      learnEncoder({ name, column: name, reading: categorical.includes(name) ? "category" : "number" }, [column])
    );
    this.#options = options;
    this.#encoded = {
      data: { rows, features: encoders.map((one) => new ColumnEncoder(one).encode(rows, [features[one.column]])) },
      target: { kind: "number", values },
      schema: { label: { kind: "number", column: label }, encoders, header: [...Object.keys(features), label] },
      seed,
    };
  }

  async fit(learner: LearnerSpec, rows: Int32Array): Promise<Forecaster> {
    return forecasterOf(withFloor(await this.#fit(learner, rows), this.#options.floor), this.#encoded);
  }

  /** The point of the grid that best predicts the newest quarter of `rows` from the rest; the first, in a tie. */
  async tune(grid: Grid, rows: Int32Array): Promise<{ learner: LearnerSpec; rmse: number }> {
    const axes = Object.entries(grid).map(([name, values]) => [name, Array.isArray(values) ? values : [values]]);
    const candidates = expandGrid<LearnerSpec>(Object.fromEntries(axes));
    candidates.forEach(parseLearner);
    const split = latestHoldout(this.#known(rows), this.#options.times, VALIDATION_SHARE);
    const fit = this.#sharingForests(grid, split.train);
    const create = (learner: LearnerSpec): Estimator => ({
      fit: async () => withFloor(await fit(learner), this.#options.floor),
    });
    const { data, target } = this.#encoded;
    const { best } = await gridSearch(candidates, create, data, target, { splits: [split], metric: "rmse" });
    return { learner: best.settings, rmse: best.mean };
  }

  /** `predicted` has one value for each of `rows`. */
  score(metric: "rmse" | "mae" | "r2" | "meanProportionalError", rows: Int32Array, predicted: Float64Array): number {
    requireOneEach(rows, predicted);
    return score(metric, this.#encoded.target, this.#known(rows), predicted);
  }

  /** What a `ForecasterStore` needs to judge a model. */
  evidence(backtest: Backtest): Evidence {
    const { label, values, times } = this.#options;
    [backtest.train, backtest.test].forEach((rows) => this.#known(rows));
    requireOneEach(backtest.test, backtest.predicted);
    return evidenceOf(label, values, times, backtest);
  }

  #fit(learner: LearnerSpec, rows: Int32Array): Promise<Model> {
    const { data, target, seed } = this.#encoded;
    return createEstimator(learner).fit(data, target, {
      rows: this.#known(rows),
      seed,
      threads: this.#options.threads,
    });
  }

  /** The largest forest holds every smaller one, so those that differ only in size and depth are cut from one fit. */
  #sharingForests(grid: Grid, rows: Int32Array): (learner: LearnerSpec) => Promise<Model> {
    const axes = ["trees", "maxDepth"].filter((name) => Array.isArray(grid[name]));
    const largest = Object.fromEntries(axes.map((name) => [name, Math.max(...grid[name] as number[])]));
    const grown = new Map<string, Promise<Model>>();
    return async (learner) => {
      if (learner.model !== "forest") return await this.#fit(learner, rows);
      const whole = { ...learner, ...largest };
      const forest = await grown.getOrInsertComputed(JSON.stringify(whole), () => this.#fit(whole, rows));
      return (forest as ForestModel).cut(learner);
    };
  }

  #known(rows: Int32Array): Int32Array {
    const { label, values } = this.#options;
    if (rows.length === 0) throw new QuiverError(`No row of "${label}" was given to learn from or to test on.`);
    const unknown = rows.find((row) => !Number.isFinite(values[row]));
    if (unknown === undefined) return rows;
    throw new QuiverError(`"${label}" has no value in row ${unknown}. Learn and test only on rows that have one.`);
  }
}

function requireOneEach(rows: Int32Array, predicted: Float64Array): void {
  if (predicted.length === rows.length) return;
  throw new QuiverError(`There are ${predicted.length} predictions for ${rows.length} rows. Give one for each.`);
}

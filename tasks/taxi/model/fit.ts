import { bytes, optional, table, task, value } from "quiver";
import { z } from "zod";
import type { Model, Target } from "../../../lib/ml/estimator.ts";
import { meanProportionalError, rmse } from "../../../lib/ml/metrics.ts";
import { permutationImportance } from "../../../lib/ml/permutation.ts";
import { take } from "../../../lib/ml/rows.ts";
import { latestHoldout } from "../../../lib/ml/splits.ts";
import { SavedModel } from "../../../lib/models/mod.ts";
import { districtSchema } from "../districts.ts";
import { EVENT_COUNT_COLUMNS } from "../events/count.ts";
import { type DistrictFeatures, featuresOf } from "../features/features.ts";
import { WEEK } from "../hours.ts";
import { periodsSchema } from "../periods.ts";
import { COUNT_COLUMNS } from "../trips/counts.ts";
import { WEATHER_COLUMNS } from "../weather/read.ts";
import { encodeFeatures } from "./dataset.ts";
import { availableFeatures, evidenceOf } from "./evidence.ts";
import { type Outcome, outcomeSchema } from "./outcome.ts";
import { usableSlots } from "./split.ts";
import { countEstimator, gridSchema, tuneForest, tuneLinear } from "./tune.ts";

const VALIDATION_SHARE = 0.25;

/**
 * Tunes a forest and a linear model for one district on the last of its training hours, and tests both. The one that
 * validated better is then fitted on all hours, for saving and for the forecast.
 */
export const fitDistrict = task({
  inputs: {
    district: value(districtSchema),
    demand: table(COUNT_COLUMNS),
    periods: value(periodsSchema),
    weather: optional(table(WEATHER_COLUMNS)),
    events: optional(table(EVENT_COUNT_COLUMNS)),
    firstTestHour: value(z.int().optional()),
    grid: value(gridSchema),
    seed: value(z.int()),
  },
  output: { outcome: value(outcomeSchema), model: bytes() },
  async run({ district, firstTestHour = Infinity, grid, seed, ...evidence }, { threads }) {
    const features = await featuresOf(district, evidence);
    const { timeline, pickups, columns } = features;
    const usable = usableSlots(timeline);
    const train = usable.filter((slot) => timeline.hours[slot] < firstTestHour);
    const test = usable.subarray(train.length);
    const { data, schema } = encodeFeatures(features, train);
    const target: Target = { kind: "number", values: pickups };
    const problem = { data, target, validation: latestHoldout(train, timeline.hours, VALIDATION_SHARE), seed, threads };

    const trials = { forest: await tuneForest(problem, grid), linear: await tuneLinear(problem) };
    const best = trials.forest.mean < trials.linear.mean ? "forest" : "linear";
    const fit = (family: typeof best, rows: Int32Array): Promise<Model> =>
      countEstimator(trials[family].settings).fit(data, target, { rows, seed, threads });
    const tested = { forest: await fit("forest", train), linear: await fit("linear", train) };
    const predicted = { forest: tested.forest.predict(data, test), linear: tested.linear.predict(data, test) };
    const importance = permutationImportance(tested[best], data, target, { rows: test, repeats: 1, seed });
    const final = await fit(best, usable);

    const [actual, coming] = [take(pickups, test), data.rows - 1];
    const firstWeek = (values: ArrayLike<number>): number[] => Array.from(values).slice(0, WEEK);
    const rises = Object.fromEntries(schema.encoders.map(({ name }, at) => [name, importance[at]]));
    const outcome: Outcome = {
      id: district.id,
      model: best,
      settings: trials[best].settings,
      hours: { train: train.length, test: test.length },
      validationRmse: trials[best].mean,
      rmse: {
        forest: rmse(actual, predicted.forest),
        linear: rmse(actual, predicted.linear),
        lastHour: repeatingRmse(features, test, 1)!,
        lastWeek: repeatingRmse(features, test, WEEK),
      },
      mpe: meanProportionalError(actual, predicted[best]),
      importance: rises,
      available: availableFeatures(features),
      evidence: evidenceOf(features, { train, test }, predicted[best], rises),
      week: {
        hours: firstWeek(take(timeline.hours, test)),
        actual: firstWeek(actual),
        predicted: firstWeek(predicted[best]),
      },
      forecast: {
        hour: timeline.hours[coming],
        pickups: final.predict(data, Int32Array.of(coming))[0],
        features: Object.fromEntries(schema.encoders.map(({ name }) => [name, orNull(columns[name][coming])])),
      },
    };
    return { outcome, model: new SavedModel(schema, final).encode() };
  },
});

/** When the trips end with less than a day after a gap, the coming hour has no yesterday. */
function orNull(feature: number): number | null {
  return Number.isNaN(feature) ? null : feature;
}

/** The error of predicting what happened `hours` earlier, over the test hours for which that is known. */
function repeatingRmse({ timeline, pickups }: DistrictFeatures, test: Int32Array, hours: number): number | null {
  const known = test.filter((slot) => timeline.history[slot] >= hours);
  return known.length === 0 ? null : rmse(take(pickups, known), take(timeline.earlier(pickups, hours), known));
}

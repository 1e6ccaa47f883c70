import { bytes, optional, table, task, value } from "quiver";
import type { TimeSeries } from "quiver/forecast";
import { z } from "zod";
import { districtSchema } from "../districts.ts";
import { EVENT_COUNT_COLUMNS } from "../events/count.ts";
import { type DistrictFeatures, featuresOf } from "../features/features.ts";
import { WEEK } from "../hours.ts";
import { periodsSchema } from "../periods.ts";
import { COUNT_COLUMNS } from "../trips/counts.ts";
import { WEATHER_COLUMNS } from "../weather/read.ts";
import { availableFeatures, backtestOf } from "./evidence.ts";
import { type Outcome, outcomeSchema } from "./outcome.ts";
import { seriesOf } from "./series.ts";
import { usableSlots } from "./split.ts";

/** The features overlap and the counts are noisy, so a split sees a third of them, and no leaf is a single hour. */
const FOREST = { model: "forest", maxFeatures: 1 / 3, minLeaf: 5 } as const;
/** One-hot columns are not scaled, so that those of single days are shrunk. */
const RIDGE = { model: "linear", scale: "numbers", regularization: [0.01, 0.1, 1] } as const;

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
    grid: value(z.object({ trees: z.array(z.int()), depths: z.array(z.int()) })),
    seed: value(z.int()),
  },
  output: { outcome: value(outcomeSchema), model: bytes() },
  async run({ district, firstTestHour = Infinity, grid, seed, ...evidence }, { threads }) {
    const features = await featuresOf(district, evidence);
    const { timeline, pickups, columns } = features;
    const usable = usableSlots(timeline);
    const train = usable.filter((slot) => timeline.hours[slot] < firstTestHour);
    const test = usable.subarray(train.length);
    const series = seriesOf(features, train, { seed, threads });

    const tuned = {
      forest: await series.tune({ ...FOREST, trees: grid.trees, maxDepth: grid.depths }, train),
      linear: await series.tune(RIDGE, train),
    };
    const best = tuned.forest.rmse < tuned.linear.rmse ? "forest" : "linear";
    const tested = {
      forest: await series.fit(tuned.forest.learner, train),
      linear: await series.fit(tuned.linear.learner, train),
    };
    const predicted = { forest: tested.forest.predict(test), linear: tested.linear.predict(test) };
    const importance = tested[best].importance(test);
    const final = await series.fit(tuned[best].learner, usable);

    const [week, coming] = [Array.from(test.subarray(0, WEEK)), pickups.length - 1];
    const outcome: Outcome = {
      id: district.id,
      model: best,
      settings: tuned[best].learner,
      hours: { train: train.length, test: test.length },
      validationRmse: tuned[best].rmse,
      rmse: {
        forest: series.score("rmse", test, predicted.forest),
        linear: series.score("rmse", test, predicted.linear),
        lastHour: repeatingRmse(series, features, test, 1)!,
        lastWeek: repeatingRmse(series, features, test, WEEK),
      },
      mpe: series.score("meanProportionalError", test, predicted[best]),
      importance,
      available: availableFeatures(features),
      evidence: series.evidence({ train, test, predicted: predicted[best], importance, ...backtestOf(features) }),
      week: {
        hours: week.map((slot) => timeline.hours[slot]),
        actual: week.map((slot) => pickups[slot]),
        predicted: Array.from(predicted[best].subarray(0, WEEK)),
      },
      forecast: {
        hour: timeline.hours[coming],
        pickups: final.predict(Int32Array.of(coming))[0],
        features: Object.fromEntries(Object.keys(importance).map((name) => [name, orNull(columns[name][coming])])),
      },
    };
    return { outcome, model: final.encode() };
  },
});

/** When the trips end with less than a day after a gap, the coming hour has no yesterday. */
function orNull(feature: number): number | null {
  return Number.isNaN(feature) ? null : feature;
}

/** The error of predicting what happened `hours` earlier, over the test hours for which that is known. */
function repeatingRmse(
  series: TimeSeries,
  { timeline, pickups }: DistrictFeatures,
  test: Int32Array,
  hours: number,
): number | null {
  const known = test.filter((slot) => timeline.history[slot] >= hours);
  return known.length === 0
    ? null
    : series.score("rmse", known, Float64Array.from(known, (slot) => pickups[slot - hours]));
}

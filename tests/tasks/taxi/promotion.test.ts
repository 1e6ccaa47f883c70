import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { promotionLimitsSchema } from "../../../lib/models/promotion/limits.ts";
import { openRegistry } from "../../../lib/models/registry.ts";
import { Timeline } from "../../../tasks/taxi/features/timeline.ts";
import { availableFeatures, backtestOf } from "../../../tasks/taxi/model/evidence.ts";
import { saveDistrictModels } from "../../../tasks/taxi/model/save.ts";
import { seriesOf } from "../../../tasks/taxi/model/series.ts";
import { TaskRunner } from "../../support/task-runner.ts";

/** Synthetic pickups, busier by day, with a model that knows the daily pattern but for an error of `blur`. */
function outcomeOf({ seed = 1, first = 0, hours = 1000, scale = 1, blur = 0, rain = true }) {
  const random = new Random(seed);
  const timeline = new Timeline([{ first, last: first + hours - 1 }]);
  const usual = Float64Array.from(timeline.hours, (hour) => scale * (hour % 24 > 8 ? 30 : 10));
  const pickups = usual.map((mean) => mean + scale * 3 * random.normal());
  const features = { timeline, pickups, columns: { usual, ...rain && { rain: usual.map(() => random.next()) } } };
  const [train, test] = [allRows(hours).slice(24, 0.8 * hours), allRows(hours).slice(0.8 * hours)];
  const predicted = Float64Array.from(test, (slot) => usual[slot] + blur * random.normal());
  const linear = Math.sqrt(test.reduce((sum, slot, at) => sum + (pickups[slot] - predicted[at]) ** 2, 0) / test.length);
  return {
    ...{ id: "d", model: "linear", settings: {}, week: { hours: [first] }, validationRmse: linear, rmse: { linear } },
    hours: { train: train.length, test: test.length },
    available: availableFeatures(features),
    evidence: seriesOf(features, train).evidence({
      train,
      test,
      predicted,
      importance: { usual: 4, ...rain && { rain: 1 } },
      ...backtestOf(features),
    }),
  };
}

Deno.test("a district's newest model is held on bad data, and promoted on sound data that has grown", async () => {
  using box = new TaskRunner();
  let seed = 0;
  const night = async (options: object) => {
    box.warnings.length = 0;
    const outcomes = [outcomeOf({ seed: ++seed, first: 24 * seed, ...options })];
    const inputs = {
      models: [Uint8Array.of(seed)],
      outcomes,
      synthetic: false,
      limits: promotionLimitsSchema.parse({}),
    };
    const versions = await box.run(saveDistrictModels, inputs);
    return await openRegistry(undefined, box.home).champion("taxi-demand-d") === versions["taxi-demand-d"];
  };
  assert.ok(await night({}));
  const bad: [object, RegExp][] = [
    [{ hours: 300 }, /shrank/],
    [{ scale: 0.3 }, /pickups, and the champion from/],
    [{ rain: false }, /"rain" is absent/],
    [{ blur: 12 }, /does not beat the baseline/],
    [{ blur: 4 }, /far worse/],
  ];
  for (const [options, reason] of bad) {
    assert.equal(await night(options), false);
    assert.match(box.warnings[0].text, reason);
  }
  assert.deepEqual([await night({ first: -480 }), box.warnings], [false, []]);
  assert.deepEqual([await night({}), await night({ scale: 2 }), box.warnings], [true, true, []]);
});

import assert from "node:assert/strict";
import { Random } from "quiver";
import { TimeSeries } from "quiver/forecast";
import { loadModel } from "quiver/models";

/** Synthetic sales that fall with the price, and stop at zero. The newest row comes first, and is not known yet. */
function sales(options: object = {}) {
  const random = new Random(1);
  const rows = new Int32Array(201).map((_, row) => row);
  const [price, noise] = [0, 1].map(() => Float64Array.from(rows, () => 10 * random.next()));
  const values = price.map((one, row) => row === 0 ? NaN : Math.max(0, 12 - 2 * one + random.normal()));
  const times = rows.map((row) => 1000 - row);
  const series = new TimeSeries({ label: "sales", values, times, features: { price, noise }, ...options });
  return { series, price, noise, values, known: rows.slice(1) };
}

Deno.test("tuning picks what separate fits on the older rows would, and reports its error on the newest", async () => {
  const { series, known } = sales();
  const [newest, older] = [known.slice(0, 50), known.slice(50)];
  const trials = [];
  for (const minLeaf of [1, 8]) {
    for (const trees of [2, 6]) {
      for (const maxDepth of [1, 3, 9]) {
        const learner = { model: "forest", minLeaf, trees, maxDepth } as const;
        trials.push({
          learner,
          rmse: series.score("rmse", newest, (await series.fit(learner, older)).predict(newest)),
        });
      }
    }
  }
  assert.deepEqual(
    await series.tune({ model: "forest", minLeaf: [1, 8], trees: [2, 6], maxDepth: [1, 3, 9] }, known),
    trials.sort((a, b) => a.rmse - b.rmse)[0],
  );
});

Deno.test("the model file predicts what the forecaster does, but for the floor", async () => {
  const { series, price, noise, known } = sales({ floor: 0 });
  const model = await series.fit({ model: "linear" }, known);
  const saved = (await loadModel(model.encode())).predict(
    Array.from(known, (row) => ({ price: price[row], noise: noise[row] })),
  ).map(({ prediction }) => Number(prediction));
  assert.ok(saved.some((value) => value < 0));
  model.predict(known).forEach((value, at) => assert.ok(Math.abs(value - Math.max(0, saved[at])) < 1e-6));
  const rises = model.importance(known);
  assert.ok(rises.price > 1 && Math.abs(rises.noise) < 0.1, JSON.stringify(rises));
});

Deno.test("the evidence names the best baseline and the newest time tested", () => {
  const { series, values, known } = sales();
  const [test, train] = [known.slice(0, 50), known.slice(50)];
  const backtest = { train, test, predicted: values.slice(1, 51), importance: { price: 3, noise: -1 } };
  const against = (error: number) =>
    series.evidence({ ...backtest, baselines: { mine: values.map((value) => value + error) } });
  assert.deepEqual([against(1).baseline.name, against(50).baseline.name], ["mine", "always the mean"]);
  assert.deepEqual(against(1).series, { reliance: { price: 1 }, until: 999 });
  assert.throws(() => against(NaN), /baseline "mine" has no prediction for row 1/);
  assert.throws(() => series.evidence({ ...backtest, predicted: values }), /201 predictions for 50 rows/);
});

Deno.test("a mistake in the columns, the rows or the grid is named", async () => {
  assert.throws(() => sales({ features: { price: new Float64Array(3) } }), /"price" has 3 values, but "sales" has 201/);
  const { series, known } = sales();
  await assert.rejects(series.fit({ model: "linear" }, Int32Array.of(0, 1, 2)), /"sales" has no value in row 0/);
  await assert.rejects(series.fit({ model: "linear" }, new Int32Array()), /No row of "sales"/);
  await assert.rejects(series.tune({ model: "forest", depth: [1, 2] }, known), /not valid[^]*depth/);
  const model = await series.fit({ model: "linear" }, known);
  assert.throws(() => model.predict(Int32Array.of(201)), /no row 201/);
});

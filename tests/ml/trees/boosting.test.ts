import assert from "node:assert/strict";
import { boosting } from "../../../lib/ml/trees/estimators.ts";
import { generate } from "../reference/generate.ts";
import { amounts, assertNear, categories, dataset, halves, scoreOn, times, withWorkers } from "./support.ts";

Deno.test("one split sends a group of levels one way", async () => {
  const codes = times(3000, (row) => row % 30);
  const data = dataset(categories(codes, 30));
  const values = codes.map((code) => code % 3 === 0 ? 10 : -5);
  const model = await boosting({ rounds: 1, maxLeaves: 2, learningRate: 1, l2: 0 }).fit(data, amounts(values));
  assertNear(model.predict(data), values, 1e-6);
});

Deno.test("early stopping ends the fit, and keeps the rounds up to the best", async () => {
  const { data, target } = generate({ seed: 1, rows: 4000, numbers: 4, noise: 3, classes: 2 });
  const { train, test } = halves(data.rows);
  const settings = { rounds: 60, learningRate: 0.4 };
  let roundsRun = 0;
  const progress = (done: number) => roundsRun = done;
  const stopped = await boosting({ ...settings, patience: 4 }).fit(data, target, { rows: train, progress });
  const full = await boosting(settings).fit(data, target, { rows: train });
  assert.equal(full.rounds, 60);
  assert.equal(roundsRun, stopped.rounds + 4);
  assert.ok(scoreOn("logLoss", stopped, data, target, test) < 0.9 * scoreOn("logLoss", full, data, target, test));
});

Deno.test("the depth limit holds", async () => {
  const { data, target } = generate({ seed: 2, rows: 1000, numbers: 3 });
  const model = await boosting({ rounds: 5, maxDepth: 2 }).fit(data, target);
  // Each full level of a tree adds 1.
  assert.equal(model.importance("depth").reduce((sum, one) => sum + one), 10);
});

Deno.test("on a large table, threads change nothing and sampling costs no accuracy", async () => {
  const recipe = { seed: 3, rows: 140_000, numbers: 10, levels: [8, 900, 40, 3], missing: 0.05, classes: 2 };
  const { data, target, weights } = generate(recipe);
  const { train: rows, test } = halves(data.rows, 120_000);
  const settings = { rounds: 12, maxLeaves: 8, learningRate: 0.5 };
  const alone = await boosting(settings).fit(data, target, { rows, weights, threads: 1 });
  const together = await withWorkers(1, () => boosting(settings).fit(data, target, { rows, weights, threads: 2 }));
  assert.deepEqual(together.state(), alone.state());

  const exact = await boosting({ ...settings, exactSplits: true }).fit(data, target, { rows, weights, threads: 1 });
  const ratio = scoreOn("logLoss", alone, data, target, test) / scoreOn("logLoss", exact, data, target, test);
  // One other split changes every later tree, which moves the loss by about 1% either way.
  assert.ok(ratio !== 1 && ratio < 1.02, String(ratio));
});

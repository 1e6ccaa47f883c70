import assert from "node:assert/strict";
import type { Dataset } from "../../../lib/ml/estimator.ts";
import { allRows, subset } from "../../../lib/ml/rows.ts";
import { columnOf } from "../../../lib/ml/training.ts";
import { boosting, decisionTree, forest } from "../../../lib/ml/trees/estimators.ts";
import { expected, generate } from "../reference/generate.ts";
import { assertNear, dataset, halves, numbers, scoreOn } from "./support.ts";

const reference = expected("trees");
const SHOWN_ROWS = allRows(12);

/** Under 255 values a column, so that binning loses nothing and the same splits must be found. */
function coarse({ features }: Dataset) {
  return dataset(...features.map((each) => numbers(Array.from(columnOf(each), (value) => Math.floor(value * 2)))));
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

Deno.test("a decision tree has scikit-learn's leaves and importances", async () => {
  for (const { recipe, weighted, settings, predictions, gain, depth } of reference.exactTree) {
    const { data, target, weights } = generate(recipe);
    const model = await decisionTree(settings).fit(coarse(data), target, weighted ? { weights } : {});
    // Only rounding differs: weights and targets are kept to about ten digits.
    assertNear(model.predict(coarse(data), SHOWN_ROWS), predictions, 1e-8, JSON.stringify(recipe));
    assertNear(model.importance("gain"), gain, 1e-8, JSON.stringify(recipe));
    assert.deepEqual([...model.importance("depth")], depth);
  }
});

Deno.test("boosting on numbers has LightGBM's predictions, importances and contributions", async () => {
  for (const { recipe, weighted, settings, predictions, gain, contributions } of reference.exactBoosting) {
    const { data, target, weights } = generate(recipe);
    const model = await boosting(settings).fit(coarse(data), target, weighted ? { weights } : {});
    // LightGBM keeps gradients in 32 bits, and Quiver scores and gains.
    assertNear(model.predict(coarse(data), SHOWN_ROWS), predictions, 1e-5, JSON.stringify(recipe));
    assertNear(model.importance("gain"), gain, 1e-5, JSON.stringify(recipe));
    const explained = recipe.classes > 2 ? allRows(recipe.classes) : Int32Array.of(recipe.classes ? 1 : 0);
    const ours = [0, 1].flatMap((
      row,
    ) => [...model.contributions(subset(coarse(data), explained.map(() => row)), explained)]);
    assertNear(ours, contributions, 1e-5, JSON.stringify(recipe));
  }
});

Deno.test("a forest predicts new rows as well as scikit-learn's", async () => {
  const shortfalls = [];
  for (const { recipe, score, spread } of reference.forest) {
    const { data, target } = generate(recipe);
    const { train, test } = halves(data.rows, reference.trainingRows);
    const model = await forest({ trees: 30, minLeaf: 2 }).fit(data, target, { rows: train, seed: recipe.seed });
    const own = scoreOn(recipe.classes ? "accuracy" : "rmse", model, data, target, test);
    shortfalls.push((recipe.classes ? score - own : own - score) / spread);
  }
  // The random draws differ, so shortfalls are counted in standard deviations of scikit-learn's score over its seeds.
  // Each comes from only five seeds, so one case gets a wide margin, and the mean of the nine a narrow one.
  assert.ok(Math.max(...shortfalls) < 5 && mean(shortfalls) < 1, String(shortfalls));
});

Deno.test("boosting predicts new rows as well as LightGBM, with categories and gaps", async () => {
  const excesses = [];
  for (const { recipe, score } of reference.boosting) {
    const { data, target } = generate(recipe);
    const { train, test } = halves(data.rows, reference.trainingRows);
    const model = await boosting({ rounds: 40, maxLeaves: 15, learningRate: 0.2 }).fit(data, target, { rows: train });
    excesses.push(scoreOn(recipe.classes ? "logLoss" : "rmse", model, data, target, test) / score - 1);
  }
  // The bins differ, and one other split changes every later tree, which moves a loss by 1 or 2% either way.
  assert.ok(Math.max(...excesses) < 0.04 && mean(excesses) < 0.01, String(excesses));
});

import assert from "node:assert/strict";
import type { LearnerSpec } from "../../lib/ml/learner-spec.ts";
import { createEstimator } from "../../lib/ml/learners.ts";
import { permutationImportance } from "../../lib/ml/permutation.ts";
import { allRows } from "../../lib/ml/rows.ts";
import { expandGrid, gridSearch } from "../../lib/ml/search.ts";
import { stratifiedKFold, timeOrderedFolds } from "../../lib/ml/splits.ts";
import { assertClose, sklearn } from "./compare.ts";
import { generate } from "./reference/generate.ts";

const ridge = (regularization: number) => createEstimator({ model: "linear", scale: "none", regularization });

Deno.test("a grid is every combination of its values", () => {
  assert.deepEqual(expandGrid({ a: [1, 2], b: ["x", "y"] }).map(({ a, b }) => a + b), ["1x", "1y", "2x", "2y"]);
  assert.deepEqual(expandGrid({}), [{}]);
  assert.throws(() => expandGrid({ depth: [] }), /no value for "depth"/);
});

Deno.test("a search over time-ordered folds scores as GridSearchCV with TimeSeriesSplit does", async () => {
  for (const { recipe, strengths, scores } of sklearn.selection) {
    const { data, target } = generate(recipe);
    const splits = timeOrderedFolds(allRows(data.rows), allRows(data.rows), 3);
    const { best, trials } = await gridSearch(strengths, ridge, data, target, { splits, metric: "rmse" });
    // The 1e-10 that ridge adds to its diagonal is the only difference.
    assertClose(trials.flatMap((trial) => trial.scores), scores.flat(), 1e-8);
    assert.equal(best.mean, Math.min(...trials.map(({ mean }) => mean)));
  }
});

Deno.test("a search maximises accuracy, and refuses a metric that does not suit the label", async () => {
  const { data, target, labels } = generate({ seed: 1, rows: 200, numbers: 3, classes: 3 });
  const splits = stratifiedKFold(allRows(data.rows), labels, 3);
  const grid: LearnerSpec[] = expandGrid({ model: ["logistic" as const], mix: [1], regularization: [9, 0.01, 8] });
  const { best } = await gridSearch(grid, createEstimator, data, target, { splits, metric: "accuracy" });
  assert.equal(best.settings, grid[1]);
  await assert.rejects(gridSearch(grid, createEstimator, data, target, { splits, metric: "rmse" }), /scores numbers/);
});

Deno.test("permutation importance agrees with scikit-learn's", async () => {
  for (const { recipe, importance, importanceDeviation } of sklearn.selection) {
    const { data, target } = generate(recipe);
    const found = permutationImportance(await ridge(0.01).fit(data, target), data, target, { repeats: 200 });
    found.forEach((rise, feature) => {
      // Two means of 200 different shuffles: four standard errors of their difference.
      assertClose([rise], [importance[feature]], 4 * importanceDeviation[feature] * Math.sqrt(2 / 200));
    });
  }
});

Deno.test("on a sample of rows, permutation importance tells a telling category from noise", async () => {
  const { data, target } = generate({ seed: 2, rows: 2000, numbers: 0, levels: [8, 8, 8], classes: 3, noise: 0.3 });
  const model = await createEstimator({ model: "bayes" }).fit(data, target);
  const [first, second, noise] = permutationImportance(model, data, target, { maxRows: 500 });
  assert.ok(Math.min(first, second) > 10 * Math.abs(noise));
});

import assert from "node:assert/strict";
import { createEstimator } from "../../../lib/ml/learners.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { score } from "../../../lib/ml/scoring.ts";
import { assertClose, category, classes, compareWithSklearn, dataset } from "../compare.ts";
import { generate } from "../reference/generate.ts";

const { data, target } = generate({ seed: 1, rows: 500, numbers: 3, levels: [6], classes: 3 });

Deno.test("logistic regression converges to scikit-learn's probabilities", async () => {
  // Both minimise one convex objective. A search that compares objective values locates the minimum to about the
  // square root of machine precision, and weak penalties leave it shallower still.
  await compareWithSklearn("logistic", { model: "logistic", tolerance: 0, iterations: 2000 }, 1e-6);
});

Deno.test("the default stopping rule gives those probabilities to a tenth of a percent", async () => {
  await compareWithSklearn("logistic", { model: "logistic" }, 1e-3);
});

Deno.test("iterations limits the optimiser's steps", async () => {
  const losses = [];
  for (const iterations of [1, 3, 10]) {
    let steps = 0;
    const model = await createEstimator({ model: "logistic", iterations, regularization: 0 })
      .fit(data, target, { progress: () => steps++ });
    assert.equal(steps, iterations);
    losses.push(score("logLoss", target, allRows(data.rows), model.predict(data)));
  }
  assert.ok(losses[0] > losses[1] && losses[1] > losses[2]);
});

Deno.test("a strong lasso leaves only the class shares, which balanced weights make equal", async () => {
  const spec = { model: "logistic", regularization: 5, mix: 1, classWeight: "balanced" } as const;
  const model = await createEstimator(spec).fit(data, target);
  assertClose(model.predict(data), new Array(1500).fill(1 / 3), 1e-12);
});

Deno.test("a category with a level for each row stays sparse", async () => {
  // As a dense matrix this would take 7 GB.
  const codes = [...allRows(30_000)];
  const ids = dataset(category(codes.length, ...codes));
  const labels = classes(2, ...codes.map((code) => code % 2));
  const model = await createEstimator({ model: "logistic" }).fit(ids, labels);
  assert.equal(score("accuracy", labels, allRows(ids.rows), model.predict(ids)), 1);
});

Deno.test("more coefficients than memory allows is refused with the way out", async () => {
  const fit = createEstimator({ model: "logistic" }).fit(dataset(category(200_000, 0, 1)), classes(100, 0, 1));
  await assert.rejects(fit, /200001 one-hot columns and 100 classes.*such as ids/);
});

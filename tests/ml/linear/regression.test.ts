import assert from "node:assert/strict";
import { createEstimator } from "../../../lib/ml/learners.ts";
import { rmse } from "../../../lib/ml/metrics.ts";
import { assertClose, category, compareWithSklearn, dataset, numbers, sklearn } from "../compare.ts";
import { generate } from "../reference/generate.ts";

Deno.test("the exact solvers give scikit-learn's ridge predictions", async () => {
  // The 1e-10 added to the diagonal, relative to a penalty of 1e-3, moves predictions by up to 1e-7 of their size.
  await compareWithSklearn("ridge", { model: "linear" }, 1e-6);
});

Deno.test("SGD fits as well as scikit-learn's, whatever the seed", async () => {
  for (const { recipe, loss } of sklearn.sgd) {
    const { data, target, values } = generate(recipe);
    for (const seed of [0, 1, 2]) {
      const model = await createEstimator({ model: "linear", solver: "sgd" }).fit(data, target, { seed });
      // Both stop at a random point near the same minimum.
      assertClose([rmse(values, model.predict(data)) / loss], [1], 0.01);
    }
  }
});

Deno.test("without a penalty, repeated, constant and huge columns still give the exact fit", async () => {
  const steps = [0, 1, 2, 3, 4, 5];
  const seconds = numbers(...steps.map((step) => 1.7e9 + step));
  const data = dataset(seconds, seconds, numbers(...steps.map(() => 0.1)), category(2, 0, 1, 0, 1, 0, 1));
  const target = numbers(...steps.map((step) => 3 * step + 10 * (step % 2)));
  const model = await createEstimator({ model: "linear", regularization: 0 }).fit(data, target);
  assertClose(model.predict(data), target.values, 1e-6);
});

Deno.test("twenty thousand mostly-zero columns are solved exactly", async () => {
  const rows = 200;
  const features = Array.from({ length: 20_000 }, (_, column) => {
    const values = new Float32Array(rows);
    values[column % rows] = 1;
    return { kind: "number" as const, values };
  });
  const target = numbers(...Array.from({ length: rows }, (_, row) => row % 2 ? row : 1 - row - 2));
  // Each row has 100 columns to itself, so a penalty of 100 / rows halves every prediction.
  const model = await createEstimator({ model: "linear", regularization: 100 / rows, scale: "none" })
    .fit({ rows, features }, target);
  assertClose(model.predict({ rows, features }), target.values.map((value) => value / 2), 1e-6);
});

Deno.test("a constant label is predicted exactly, and a missing one is refused by row", async () => {
  const data = dataset(numbers(1, 2, 3));
  for (const solver of ["exact", "sgd"] as const) {
    const estimator = createEstimator({ model: "linear", solver });
    assert.deepEqual([...(await estimator.fit(data, numbers(0.1, 0.1, 0.1))).predict(data)], [0.1, 0.1, 0.1]);
    await assert.rejects(estimator.fit(data, numbers(1, NaN, 3)), /Row 2 has the label NaN/);
  }
});

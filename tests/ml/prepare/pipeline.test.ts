import assert from "node:assert/strict";
import type { Dataset, Estimator } from "../../../lib/ml/estimator.ts";
import { createEstimator } from "../../../lib/ml/learners.ts";
import { withPreparation } from "../../../lib/ml/prepare/pipeline.ts";
import { selectFeatures } from "../../../lib/ml/prepare/selection.ts";
import { restoreModel } from "../../../lib/ml/restore.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { columnOf } from "../../../lib/ml/training.ts";
import { category, classes, dataset, numbers } from "../compare.ts";
import { generate } from "../reference/generate.ts";

Deno.test("selection keeps the features that make the label, and drops noise", async () => {
  for (const seed of [1, 2, 3]) {
    const { data } = generate({ seed, rows: 2000, numbers: 3, levels: [6, 6] });
    const [, number, , level] = data.features.map(columnOf);
    const target = numbers(...Array.from(number, (value, row) => value + 3 * (level[row] % 2)));
    assert.deepEqual([...await selectFeatures(data, target, { threads: 1 })], [1, 3]);
  }
});

Deno.test("selection keeps everything when the table is too short to judge", async () => {
  const data = dataset(numbers(1, 2, 3), category(2, 0, 1, 1));
  assert.deepEqual([...await selectFeatures(data, classes(2, 0, 1, 1), { threads: 1 })], [0, 1]);
});

Deno.test("the inner learner sees ranks and scaling learned from the training rows alone", async () => {
  let seen: Dataset | undefined;
  const watching: Estimator = { fit: (data, ...rest) => createEstimator({ model: "bayes" }).fit(seen = data, ...rest) };
  const data = dataset(numbers(1, 5, 99), category(3, 2, 1, 0));
  await withPreparation(watching, { index: true, scale: "standard" }).fit(data, classes(2, 0, 1, 1), {
    rows: allRows(2),
  });
  assert.deepEqual(seen?.features.map((feature) => [...columnOf(feature)]), [[-1, 1, 48], [1, -1, 3]]);
});

Deno.test("a forest behind every step predicts identically after saving", async () => {
  const { data, target } = generate({ seed: 1, rows: 400, numbers: 2, levels: [1, 5, 9], classes: 3, missing: 0.1 });
  const forest = createEstimator({ model: "forest", trees: 3 });
  const model = await withPreparation(forest, { select: true, index: true, scale: "deviation" })
    .fit(data, target, { threads: 1 });
  assert.ok(!model.steps.kept.includes(2));
  assert.deepEqual(restoreModel(structuredClone(model.state())).predict(data), model.predict(data));
});

import assert from "node:assert/strict";
import { QuiverError } from "../../lib/base/errors.ts";
import { type LearnerSpec, parseLearner } from "../../lib/ml/learner-spec.ts";
import { createEstimator } from "../../lib/ml/learners.ts";
import { type Preparation, withPreparation } from "../../lib/ml/prepare/pipeline.ts";
import { restoreModel } from "../../lib/ml/restore.ts";
import { allRows, subset, take } from "../../lib/ml/rows.ts";
import { assertClose, category, classes, dataset, numbers } from "./compare.ts";
import { generate } from "./reference/generate.ts";

const LEARNERS: [LearnerSpec, Preparation?][] = [
  [{ model: "logistic" }],
  [{ model: "logistic", multiclass: "one-vs-rest", classWeight: "balanced", mix: 0.5 }],
  [{ model: "bayes" }],
  [{ model: "bayes" }, { index: true, scale: "standard" }],
  [{ model: "linear" }],
  [{ model: "linear", solver: "sgd" }, { scale: "deviation" }],
];

for (const [spec, preparation] of LEARNERS) {
  const name = Object.values({ ...spec, ...preparation }).join(" ");
  const estimator = preparation ? withPreparation(createEstimator(spec), preparation) : createEstimator(spec);
  const classifies = spec.model !== "linear";
  const recipe = { seed: 1, rows: 200, numbers: 2, levels: [5, 40], missing: 0.1, classes: classifies ? 3 : undefined };
  const { data, target, labels, values } = generate(recipe);
  const half = allRows(200).filter((row) => row % 2 === 1);

  Deno.test(`${name}: a saved model predicts identically, for all rows or some`, async () => {
    const model = await estimator.fit(data, target, { rows: half });
    const { arrays, ...described } = model.state();
    const restored = restoreModel({ ...JSON.parse(JSON.stringify(described)), arrays: structuredClone(arrays) });
    assert.ok(model.predict(data).every(Number.isFinite));
    assert.deepEqual(restored.predict(data), model.predict(data));
    assert.deepEqual(restored.predict(data, half), model.predict(subset(data, half)));
    assert.equal(restored.predict(data, allRows(0)).length, 0);
  });

  Deno.test(`${name}: nothing is learned from rows that are left out or weigh nothing`, async () => {
    const halved = classifies ? classes(3, ...take(labels, half)) : numbers(...take(values, half));
    const alone = (await estimator.fit(subset(data, half), halved)).predict(data);
    assert.deepEqual((await estimator.fit(data, target, { rows: half })).predict(data), alone);
    const weights = new Float64Array(200).map((_, row) => row % 2);
    assert.deepEqual((await estimator.fit(data, target, { weights })).predict(data), alone);
  });

  Deno.test(`${name}: empty columns, infinities and unseen levels give finite predictions`, async () => {
    const odd = dataset(numbers(NaN, NaN, NaN), numbers(1, Infinity, 2), category(3, 0, 1, 1));
    const model = await estimator.fit(odd, classifies ? classes(3, 0, 1, 2) : numbers(0, 1, 2));
    const unseen = dataset(numbers(4, NaN), numbers(-Infinity, 1e6), category(9, 2, 8));
    assert.ok(model.predict(unseen).every(Number.isFinite));
  });

  Deno.test(`${name}: unusable input is refused with the reason`, async () => {
    const refuses = (fit: Promise<unknown>, reason: RegExp) =>
      assert.rejects(fit, (error) => error instanceof QuiverError && reason.test(error.message));
    await refuses(estimator.fit(data, target, { rows: allRows(0) }), /no rows to learn from/);
    await refuses(estimator.fit(data, target, { weights: new Float64Array(200).fill(-1) }), /Row 1 has the weight -1/);
    await refuses(estimator.fit(data, target, { weights: new Float64Array(200) }), /Every row has weight 0/);
    await refuses(estimator.fit(dataset(numbers(1)), target), /200 values for 1 rows/);
    await refuses(estimator.fit(dataset(numbers(1)), classifies ? numbers(1) : classes(1, 0)), /but the label is a/);
    const model = await estimator.fit(data, target);
    assert.throws(() => model.predict(dataset(numbers(1))), /learned from 4 features, but was given 1/);
    assert.throws(() => model.predict(dataset(...data.features.toReversed())), /Feature 1 is a category/);
  });

  if (!classifies) continue;
  Deno.test(`${name}: one class is certain, and an absent class is impossible`, async () => {
    const three = dataset(numbers(1, 2, 3));
    const certain = await estimator.fit(three, classes(3, 1, 1, 1));
    assert.deepEqual([...certain.predict(three, allRows(1))], [0, 1, 0]);
    const [absent, ...present] = (await estimator.fit(three, classes(4, 1, 2, 3))).predict(three, allRows(1));
    assertClose([absent, present[0] + present[1] + present[2]], [0, 1], 1e-12);
    assert.ok(present[0] > present[2]);
  });
}

Deno.test("a wrong spec or an unknown kind of model is named", () => {
  assert.throws(() => parseLearner({ model: "logistic", mix: 2 }), /mix/);
  assert.throws(() => parseLearner({ model: "bayes", depth: 2 }), /Unrecognized key: "depth"/);
  assert.throws(() => parseLearner({ model: "svm" }), /logistic/);
  assert.throws(() => restoreModel({ kind: "svm", settings: {}, arrays: {} }), /kind "svm". Upgrade/);
});

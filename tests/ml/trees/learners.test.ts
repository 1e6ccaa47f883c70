import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Random } from "../../../lib/base/random.ts";
import type { Estimator } from "../../../lib/ml/estimator.ts";
import { restoreModel } from "../../../lib/ml/restore.ts";
import { subset, take } from "../../../lib/ml/rows.ts";
import { boosting, decisionTree, forest } from "../../../lib/ml/trees/estimators.ts";
import { generate } from "../reference/generate.ts";
import { amounts, assertNear, categories, classes, dataset, halves, numbers, scoreOn, times } from "./support.ts";

const LEARNERS: Record<string, Estimator> = {
  tree: decisionTree(),
  forest: forest({ trees: 12 }),
  "forest on parts": forest({ trees: 12, maxRows: 400 }),
  boosting: boosting({ rounds: 12, learningRate: 0.5, maxLeaves: 8, minLeaf: 5 }),
};
const MIXED = { seed: 1, rows: 900, numbers: 3, levels: [2, 9, 400], missing: 0.1 };

for (const [name, learner] of Object.entries(LEARNERS)) {
  Deno.test(`${name}: a restored model predicts the same, in a batch or row by row`, async () => {
    for (const count of [undefined, 2, 3]) {
      const { data, target } = generate({ ...MIXED, classes: count });
      const model = await learner.fit(data, target);
      const { kind, settings, arrays } = model.state();
      const stored = { kind, settings: JSON.parse(JSON.stringify(settings)), arrays: structuredClone(arrays) };
      const all = model.predict(data);
      assert.deepEqual(restoreModel(stored).predict(data), all);
      assert.deepEqual(model.predict(data, Int32Array.of(7)), all.slice(7 * (count ?? 1), 8 * (count ?? 1)));
      assert.equal(model.predict(data, new Int32Array()).length, 0);
    }
  });

  Deno.test(`${name}: nothing is learned from the rows that are left out, or that have weight 0`, async () => {
    const { data, target, labels } = generate({ ...MIXED, classes: 3 });
    const rows = Int32Array.from(times(450, (at) => 2 * at));
    const alone = await learner.fit(subset(data, rows), classes(take(labels, rows), 3));
    assert.deepEqual((await learner.fit(data, target, { rows })).state(), alone.state());
    const weights = Float64Array.from(times(data.rows, (row) => 1 - row % 2));
    assertNear((await learner.fit(data, target, { weights })).predict(data), alone.predict(data), 1e-9);
  });

  Deno.test(`${name}: a category of 20,000 levels is learned, and one that only names the rows is not`, async () => {
    const random = new Random(5);
    const classOfLevel = times(20_000, () => random.below(3));
    const codes = times(12_000, () => Math.floor(20_000 ** random.next()));
    const data = dataset(categories(codes, 20_000), categories(times(12_000, (row) => row), 12_000));
    const labels = codes.map((code) => classOfLevel[code]);
    const { train, test } = halves(data.rows);
    const known = new Set(codes.slice(0, train.length));
    const model = await learner.fit(data, classes(labels, 3), { rows: train });
    assert.ok(scoreOn("accuracy", model, data, classes(labels, 3), test.filter((row) => known.has(codes[row]))) > 0.99);

    const shuffled = classes(random.shuffle(labels), 3);
    const blind = await learner.fit(data, shuffled, { rows: train });
    assert.ok(scoreOn("accuracy", blind, data, shuffled, test) < 0.42);
  });

  Deno.test(`${name}: a level that training lacked and a code beyond the levels are both unseen`, async () => {
    for (const levels of [6, 500]) {
      const codes = times(1000, (row) => row % (levels - 1));
      const model = await learner.fit(dataset(categories(codes, levels)), amounts(codes.map((code) => code % 2)));
      const [lacked, ...beyond] = model.predict(dataset(categories([levels - 1, levels, 1e6], levels)));
      assert.ok(Number.isFinite(lacked));
      assert.deepEqual(beyond, [lacked, lacked]);
    }
  });

  Deno.test(`${name}: a missing number is a value, and counts as the median if training had none`, async () => {
    const values = times(300, (row) => row % 3 === 0 ? NaN : row);
    const model = await learner.fit(dataset(numbers(values)), amounts(values.map((value) => value >= 0 ? 0 : 1)));
    assertNear(model.predict(dataset(numbers([NaN, 1, 299, Infinity]))), [1, 0, 0, 0], 0.01);

    const complete = times(101, (row) => row);
    const [missing, median] = (await learner.fit(dataset(numbers(complete)), amounts(complete)))
      .predict(dataset(numbers([NaN, 50])));
    assert.equal(missing, median);
  });

  Deno.test(`${name}: one class, one row and constant columns give the plain answer`, async () => {
    const varied = dataset(numbers(times(60, (row) => row)));
    assert.deepEqual(
      [...(await learner.fit(varied, classes(times(60, () => 0), 1))).predict(varied)],
      times(60, () => 1),
    );
    const lone = await learner.fit(varied, classes(times(60, () => 1), 3));
    assertNear(lone.predict(varied, Int32Array.of(0)), [0, 1, 0], 1e-9);
    assert.deepEqual([...(await learner.fit(dataset(numbers([3])), amounts([0.7]))).predict(dataset(numbers([9])))], [
      0.7,
    ]);

    const constant = [numbers(times(400, () => 1)), numbers(times(400, () => NaN)), categories(times(400, () => 2), 5)];
    for (const data of [dataset(...constant), { rows: 400, features: [] }]) {
      const model = await learner.fit(data, classes(times(400, (row) => row % 4 === 0 ? 1 : 0), 2));
      assertNear(model.predict(data, Int32Array.of(0)), [0.75, 0.25], 0.02);
    }
  });

  Deno.test(`${name}: unusable input is refused with its cause`, async () => {
    const data = dataset(numbers([1, 2]));
    await assert.rejects(learner.fit(dataset(numbers([])), amounts([])), /no rows/);
    await assert.rejects(learner.fit(data, amounts([1, NaN])), /Row 2 has the label NaN/);
    await assert.rejects(learner.fit(data, amounts([1e200, -1e200])), /too large/);
    await assert.rejects(learner.fit(data, amounts([1, 2]), { weights: Float64Array.of(1, -1) }), /weight -1/);
    const model = await learner.fit(data, amounts([1, 2]));
    assert.throws(() => model.predict(dataset(categories([0], 1))), /is a category/);
  });

  Deno.test(`${name}: any small table gives probabilities`, async () => {
    const row = fc.tuple(fc.double(), fc.nat(6), fc.nat(2), fc.double({ min: 1e-12, max: 1e12, noNaN: true }));
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 60, size: "max" }), async (rows) => {
      const column = (at: number) => rows.map((cells) => cells[at]);
      const data = dataset(numbers(column(0)), categories(column(1), 7));
      const model = await learner.fit(data, classes(column(2), 3), { weights: Float64Array.from(column(3)) });
      const chances = model.predict(data);
      assert.ok(chances.every((chance) => chance >= 0));
      assertNear(
        rows.map((_, at) => chances[3 * at] + chances[3 * at + 1] + chances[3 * at + 2]),
        rows.map(() => 1),
        1e-9,
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
}

Deno.test("300 classes are told apart by a category of 900 levels", async () => {
  const codes = times(14_400, (row) => row % 900);
  const [data, target] = [dataset(categories(codes, 900)), classes(codes.map((code) => code % 300), 300)];
  const { train, test } = halves(data.rows, 13_500);
  for (const learner of [forest({ trees: 4 }), boosting({ rounds: 1, maxLeaves: 12, minLeaf: 5, patience: 0 })]) {
    const accuracy = scoreOn("accuracy", await learner.fit(data, target, { rows: train }), data, target, test);
    assert.ok(accuracy > 0.8, String(accuracy));
  }
});

Deno.test("a wrong setting is named", () => {
  assert.throws(() => forest({ trees: 0 }), /at trees/);
  assert.throws(() => decisionTree({ maxFeatures: 1.5 }), /at maxFeatures/);
  assert.throws(() => boosting({ learningRate: 0 }), /at learningRate/);
});

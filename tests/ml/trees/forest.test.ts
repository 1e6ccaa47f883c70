import assert from "node:assert/strict";
import { predictAtDepths } from "../../../lib/ml/trees/forest/depths.ts";
import { decisionTree, forest } from "../../../lib/ml/trees/estimators.ts";
import { generate } from "../reference/generate.ts";
import { amounts, categories, classes, dataset, halves, numbers, scoreOn, times, withWorkers } from "./support.ts";

Deno.test("a cut forest is byte for byte the one grown with that depth and those trees", async () => {
  for (const count of [undefined, 4]) {
    const { data, target, weights } = generate({ seed: 2, rows: 5000, numbers: 3, levels: [5, 700], classes: count });
    for (const [options, exactSplits] of [[{}, false], [{ weights }, false], [{}, true]] as const) {
      const whole = await forest({ trees: 3, exactSplits }).fit(data, target, options);
      for (const smaller of [{ trees: 3, maxDepth: 1 }, { trees: 2, maxDepth: 7 }, { trees: 1 }]) {
        const grown = await forest({ ...smaller, exactSplits }).fit(data, target, options);
        assert.deepEqual(whole.cut(smaller).state(), grown.state());
      }
    }
  }
});

Deno.test("one walk, on two threads, predicts as the forest cut at each depth", async () => {
  for (const count of [undefined, 3]) {
    const { data, target } = generate({ seed: 6, rows: 20_000, numbers: 2, levels: [5], classes: count });
    const model = await forest({ trees: 100 }).fit(data, target, { rows: halves(data.rows, 40).train });
    const depths = [1, 3, Infinity];
    const predictions = await withWorkers(1, () => predictAtDepths(model, depths, data, { threads: 2 }));
    assert.deepEqual(predictions, depths.map((maxDepth) => model.cut({ maxDepth }).predict(data)));
  }
});

Deno.test("a forest cannot be cut larger than it grew", async () => {
  const model = await forest({ trees: 2, maxDepth: 3 }).fit(dataset(numbers([1, 2])), amounts([1, 2]));
  assert.throws(() => model.cut({ maxDepth: 4 }), /maxDepth 4.*1 to 3/);
  assert.throws(() => model.cut({ trees: 3 }), /trees 3.*1 to 2/);
});

Deno.test("the seed changes a forest, and the number of threads does not", async () => {
  const { data, target, weights } = generate({
    seed: 3,
    rows: 70_000,
    numbers: 4,
    levels: [8, 900, 40, 3],
    classes: 3,
  });
  const reports: number[] = [];
  const progress = (done: number) => reports.push(done);
  const learner = forest({ trees: 56, maxDepth: 3, exactSplits: false });
  const alone = await learner.fit(data, target, { weights, threads: 1 });
  const together = await withWorkers(2, () => learner.fit(data, target, { weights, threads: 3, progress }));
  assert.deepEqual(together.state(), alone.state());
  assert.equal(reports.at(-1), 56);
  const reseeded = await forest({ trees: 2, maxDepth: 3, exactSplits: false }).fit(data, target, { weights, seed: 1 });
  assert.notDeepEqual(reseeded.state(), alone.cut({ trees: 2 }).state());
});

Deno.test("choosing splits from samples is nearly as accurate as from all rows", async () => {
  const { data, target } = generate({ seed: 4, rows: 60_000, numbers: 6, bend: 0.5, classes: 2 });
  const { train, test } = halves(data.rows, 40_000);
  const [sampled, exact] = await Promise.all([false, true].map(async (exactSplits) => {
    const model = await forest({ trees: 12, maxDepth: 9, exactSplits }).fit(data, target, { rows: train });
    return scoreOn("accuracy", model, data, target, test);
  }));
  // Another seed moves either by about 0.002.
  assert.ok(sampled !== exact && sampled > exact - 0.005, `${sampled} against ${exact}`);
});

Deno.test("one odd row among 60,000 is found, though samples miss it", async () => {
  const flags = times(60_000, (row) => row === 12_345 ? 1 : 0);
  const model = await forest({ trees: 3, bootstrap: false, exactSplits: false }).fit(
    dataset(numbers(flags)),
    amounts(flags),
  );
  assert.deepEqual([...model.predict(dataset(numbers([0, 1])))], [0, 1]);
});

Deno.test("a tree learns a rule that no single split helps with", async () => {
  const data = dataset(categories([0, 0, 1, 1], 2), categories([0, 1, 0, 1], 2));
  const model = await decisionTree().fit(data, classes([0, 1, 1, 0], 2));
  assert.deepEqual([...model.predict(data)], [1, 0, 0, 1, 0, 1, 1, 0]);
});

Deno.test("one split parts levels by their target, whatever their codes", async () => {
  const codes = times(2000, (row) => row % 40);
  const data = dataset(categories(codes, 40));
  const values = codes.map((code) => code % 3 === 0 ? 10 : -5);
  assert.deepEqual([...(await decisionTree({ maxDepth: 1 }).fit(data, amounts(values))).predict(data)], values);
});

Deno.test("trying fewer columns spreads the splits over the features", async () => {
  const values = times(200, (row) => row);
  const data = dataset(numbers(values), numbers(values.map((row) => row % 7)));
  const roots = async (
    maxFeatures: number | "all",
  ) => [...(await forest({ trees: 40, maxDepth: 1, maxFeatures }).fit(data, amounts(values))).importance("depth")];
  assert.deepEqual(await roots("all"), [40, 0]);
  assert.ok((await roots(1)).every((count) => count > 10));
  assert.deepEqual(await roots(0.5), await roots(1));
});

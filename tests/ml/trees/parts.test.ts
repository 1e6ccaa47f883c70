import assert from "node:assert/strict";
import { allRows } from "../../../lib/ml/rows.ts";
import { forest } from "../../../lib/ml/trees/estimators.ts";
import { batchesOnParts, dealExamples } from "../../../lib/ml/trees/forest/parts.ts";
import { generate } from "../reference/generate.ts";
import { amounts, classes, dataset, halves, numbers, scoreOn, times, withWorkers } from "./support.ts";

Deno.test("every example is dealt to a part, in order, and every tree to a batch of its part", () => {
  for (const [examples, parts] of [[3, 2], [100, 4], [101, 7]]) {
    const dealt = times(parts, (part) => part).flatMap((part) => {
      const places = new Int32Array(Math.ceil(examples / parts));
      dealExamples(places, examples, part, parts, 1);
      assert.deepEqual(places, places.toSorted());
      return [...places];
    });
    assert.deepEqual(new Set(dealt), new Set(allRows(examples)));
  }
  for (const [trees, parts, threads] of [[50, 5, 2], [3, 8, 2], [10, 2, 16], [7, 3, 1]]) {
    const batches = batchesOnParts(trees, parts, threads);
    assert.deepEqual(Int32Array.from(batches.flat()).sort(), allRows(trees));
    assert.ok(batches.every((batch) => batch.every((tree) => tree % parts === batch[0] % parts)));
  }
});

Deno.test("a tree on a part sees only its rows, with their own targets and weights", async () => {
  const data = dataset(numbers(times(200, (row) => row)));
  const weights = Float64Array.from(times(200, (row) => row === 7 ? 1e6 : 1 + row % 3));
  const learner = forest({ trees: 4, maxRows: 50, bootstrap: false });
  const model = await learner.fit(data, amounts(times(200, (row) => row * row)), { weights });
  const first = model.cut({ trees: 1 }).predict(data);
  assert.equal(first.filter((value, row) => Math.abs(value - row * row) < 0.01).length, 50);
  const labelled = await learner.fit(data, classes(times(200, (row) => Number(row >= 120)), 2), { weights });
  assert.deepEqual([...labelled.predict(data, Int32Array.of(100, 140))], [1, 0, 0, 1]);
});

Deno.test("parts cost little accuracy, and neither threads nor a cut change their trees", async () => {
  const { data, target } = generate({ seed: 3, rows: 60_000, numbers: 4, levels: [8, 900, 40, 3], classes: 3 });
  const { train: rows, test } = halves(data.rows, 55_000);
  const settings = { trees: 48, maxDepth: 6, exactSplits: false };
  const parted = forest({ ...settings, maxRows: 20_000 });
  const alone = await parted.fit(data, target, { rows, threads: 1 });
  assert.deepEqual((await withWorkers(1, () => parted.fit(data, target, { rows, threads: 2 }))).state(), alone.state());
  const few = await forest({ ...settings, maxRows: 20_000, trees: 2 }).fit(data, target, { rows });
  assert.deepEqual(few.state(), alone.cut({ trees: 2 }).state());
  const whole = await forest(settings).fit(data, target, { rows });
  assert.ok(scoreOn("accuracy", alone, data, target, test) > scoreOn("accuracy", whole, data, target, test) - 0.01);
  const unparted = await forest({ ...settings, maxRows: rows.length, trees: 2 }).fit(data, target, { rows });
  assert.deepEqual(unparted.state(), whole.cut({ trees: 2 }).state());
});

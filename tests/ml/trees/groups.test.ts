import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { setAside } from "../../../lib/ml/trees/boosting/validation.ts";
import { drawFolds } from "../../../lib/ml/trees/encoding/folds.ts";
import { boosting, forest } from "../../../lib/ml/trees/estimators.ts";
import { categories, classes, dataset, numbers, times } from "./support.ts";

/** 400 customers with 5 rows each. A customer's label is chance, so nothing carries over to a new one. */
const random = new Random(1);
const [luck, heights] = [times(400, () => random.below(2)), times(400, () => random.next())];
const groups = Int32Array.from(times(2000, (row) => row % 400));
const target = classes(groups.map((group) => luck[group]), 2);

Deno.test("boosting stops at once where it could only learn ids by heart", async () => {
  const data = dataset(numbers(times(2000, (row) => heights[groups[row]])));
  const learner = boosting({ rounds: 60, patience: 5, minLeaf: 2, validationShare: 0.3 });
  assert.ok((await learner.fit(data, target)).rounds > 40);
  assert.ok((await learner.fit(data, target, { groups })).rounds < 5);
});

Deno.test("a row's category shares tell nothing of its own id's labels", async () => {
  const data = dataset(categories(groups, 400), numbers(times(2000, () => random.next())));
  const learner = forest({ trees: 5, maxDepth: 3, maxFeatures: "all" });
  assert.ok((await learner.fit(data, target)).importance()[0] > 0.9);
  assert.ok((await learner.fit(data, target, { groups })).importance()[0] < 0.5);
});

Deno.test("validation takes whole groups, but no class's last row and not most of the rows", () => {
  const takenBy = (groups: Int32Array, labels: number[]) => {
    const { rows, kept } = setAside(allRows(groups.length), classes(labels, 2), 0.1, 1, groups);
    assert.deepEqual(rows.toSorted(), allRows(groups.length));
    return [...rows.subarray(kept)];
  };
  const taken = takenBy(groups, times(2000, (row) => luck[groups[row]]));
  assert.deepEqual([taken.length, new Set(taken.map((row) => groups[row])).size], [200, 40]);
  const two = Int32Array.from(times(100, (row) => row < 70 ? 8 : -3));
  assert.deepEqual(takenBy(two, times(100, (row) => row % 2)), times(30, (at) => 70 + at));
  assert.deepEqual(takenBy(two, times(100, (row) => Number(row === 99))), []);
});

Deno.test("groups that are fewer than the folds of the shares are divided by row", () => {
  const foldsOf = (count: number) =>
    drawFolds(allRows(200), 200, new Random(1), allRows(200).map((row) => row % count));
  assert.equal(new Set(foldsOf(1)).size, 5);
  assert.deepEqual(foldsOf(5).subarray(0, 5).toSorted(), Uint8Array.of(1, 2, 3, 4, 5));
  assert.deepEqual(foldsOf(5).subarray(5), foldsOf(5).subarray(0, 195));
});

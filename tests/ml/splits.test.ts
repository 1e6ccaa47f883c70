import assert from "node:assert/strict";
import * as fc from "fast-check";
import { classTotals } from "../../lib/ml/prepare/class-weights.ts";
import { allRows } from "../../lib/ml/rows.ts";
import { kFold, latestHoldout, stratifiedKFold, timeOrderedFolds } from "../../lib/ml/splits.ts";
import { sklearn } from "./compare.ts";
import { generate } from "./reference/generate.ts";

const columns = fc.array(fc.nat(9), { minLength: 12, maxLength: 80 }).map((values) => Int32Array.from(values));
const folds = fc.integer({ min: 2, max: 6 });
const evenRows = (count: number) => allRows(count).filter((row) => row % 2 === 0);
const spread = (counts: number[]) => Math.max(...counts) - Math.min(...counts);

Deno.test("folds test each given row once and train on the rest, even with classes smaller than the fold count", () => {
  fc.assert(
    fc.property(columns, folds, fc.nat(), (labels, count, seed) => {
      const rows = evenRows(labels.length);
      const stratified = stratifiedKFold(rows, labels, count, seed);
      for (const splits of [kFold(rows, count, seed), stratified]) {
        assert.deepEqual(Int32Array.from(splits.flatMap(({ test }) => [...test])).sort(), rows);
        assert.ok(spread(splits.map(({ test }) => test.length)) <= 1);
        for (const { train, test } of splits) assert.deepEqual(train, rows.filter((row) => !test.includes(row)));
      }
      for (const label of labels) {
        assert.ok(spread(stratified.map(({ test }) => classTotals(labels, 10, test)[label])) <= 1);
      }
    }),
    { seed: 1 },
  );
});

Deno.test("stratified folds hold as many of each class as scikit-learn's", () => {
  for (const { recipe, foldCounts } of sklearn.preparation) {
    const { labels } = generate(recipe);
    const counts = stratifiedKFold(allRows(labels.length), labels, 4).map(({ test }) => classTotals(labels, 3, test));
    const sorted = [0, 1, 2].flatMap((label) => counts.map((fold) => fold[label]).sort((a, b) => a - b));
    assert.deepEqual(sorted, foldCounts);
  }
});

Deno.test("the seed alone decides the shuffle", () => {
  assert.deepEqual(kFold(allRows(50), 3, 7), kFold(allRows(50), 3, 7));
  assert.notDeepEqual(kFold(allRows(50), 3, 7), kFold(allRows(50), 3, 8));
});

Deno.test("a split by time never trains on a time that it tests, or a later one", () => {
  fc.assert(
    fc.property(columns, folds, (times, count) => {
      fc.pre(new Set(times).size > count);
      const rows = allRows(times.length);
      for (const { train, test } of [...timeOrderedFolds(rows, times, count), latestHoldout(rows, times, 0.2)]) {
        assert.ok(train.length > 0 && test.length > 0);
        const firstTested = Math.min(...Array.from(test, (row) => times[row]));
        assert.deepEqual(train, rows.filter((row) => times[row] < firstTested));
      }
    }),
    { seed: 1 },
  );
});

Deno.test("the latest hold-out takes the newest share of the rows", () => {
  assert.deepEqual([...latestHoldout(allRows(5), [5, 1, 9, 2, 3], 0.4).test], [0, 2]);
});

Deno.test("impossible splits are refused with the reason", () => {
  assert.throws(() => kFold(allRows(3), 5), /5 folds from 3 rows/);
  assert.throws(() => kFold(allRows(3), 1), /2 or more, not 1/);
  assert.throws(() => latestHoldout(allRows(0), [], 0.2), /at least 2 rows/);
  assert.throws(() => latestHoldout(allRows(2), [1, 2], 1), /between 0 and 1/);
  assert.throws(() => latestHoldout(allRows(3), [4, 4, 4], 0.2), /2 different times, but the rows have 1/);
  assert.throws(() => timeOrderedFolds(allRows(3), [1, NaN, 3], 2), /row 2 has no time/);
});

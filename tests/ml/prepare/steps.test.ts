import assert from "node:assert/strict";
import type { CategoryFeature, NumberFeature } from "../../../lib/ml/estimator.ts";
import { encode, fitOneHot } from "../../../lib/ml/linear/one-hot.ts";
import { balancedClassWeights, balancedRowWeights } from "../../../lib/ml/prepare/class-weights.ts";
import { frequencyRanks, indexed, levelCounts } from "../../../lib/ml/prepare/indexing.ts";
import { countedShares, numberShares, pruneReason } from "../../../lib/ml/prepare/pruning.ts";
import { fitScaling, scaled } from "../../../lib/ml/prepare/scaling.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { assertClose, category, numbers, ROUNDING, sklearn } from "../compare.ts";
import { generate } from "../reference/generate.ts";

for (const wanted of sklearn.preparation) {
  Deno.test(`each preparation step equals scikit-learn's or pandas' on seed ${wanted.recipe.seed}`, () => {
    const { data, labels } = generate(wanted.recipe);
    const rows = allRows(data.rows);
    const number = data.features[1] as NumberFeature;
    const levels = data.features[3] as CategoryFeature;

    const ranks = frequencyRanks(levels, rows);
    wanted.byFrequency.forEach((code: number, rank: number) => assert.equal(ranks[code], rank));

    const matrix = encode(fitOneHot(data, rows), data, allRows(4));
    const dense = new Float64Array(4 * matrix.width);
    for (let row = 0; row < 4; row++) matrix.addTo(row, 1, dense, row * matrix.width);
    assertClose(dense, wanted.oneHot, ROUNDING);

    for (const method of ["standard", "deviation"] as const) {
      const values = [...scaled(number.values, fitScaling(number.values, rows, method))];
      assertClose(values.filter(Number.isFinite).slice(0, 4), wanted[method], ROUNDING, method);
    }
    assertClose(balancedClassWeights(labels, 3, rows), wanted.classWeights, ROUNDING);
    assertClose(balancedRowWeights(labels, 3, rows).slice(0, 4), wanted.rowWeights, ROUNDING);
    assertClose(Object.values(numberShares(Float64Array.from(number.values))), wanted.numberShares, ROUNDING);
    const known = levelCounts(levels, rows).with(1, 0);
    assertClose(Object.values(countedShares(known, rows.length)), wanted.categoryShares, ROUNDING);
  });
}

Deno.test("levels that training did not see share the last index", () => {
  const ranks = frequencyRanks(category(4, 2, 2, 0, 3), allRows(3));
  assert.deepEqual([...indexed(category(4, 2, 0, 1, 3, 99), ranks)], [0, 1, 2, 2, 2]);
});

Deno.test("scaling leaves a constant or empty column finite", () => {
  const { values } = numbers(0.1, 0.1, 0.1, NaN);
  assert.deepEqual([...scaled(values, fitScaling(values, allRows(4), "standard"))], [0, 0, 0, NaN]);
  assert.deepEqual(fitScaling(values, Int32Array.of(3), "standard"), { centre: 0, spread: 1 });
});

Deno.test("a column is pruned over the missing and distinct limits, and at the constant limit", () => {
  const limits = { maxMissing: 0.1, maxDistinct: 0.05, maxConstant: 0.9 };
  const kept = { missing: 0.1, distinct: 0.05, constant: 0.89 };
  assert.equal(pruneReason(kept, limits), undefined);
  assert.equal(pruneReason({ ...kept, missing: 0.104 }, limits), "10.4% missing");
  assert.equal(pruneReason({ ...kept, distinct: 0.5 }, limits), "50% distinct");
  assert.equal(pruneReason({ ...kept, constant: 0.9 }, limits), "90% one value");
  assert.equal(pruneReason({ missing: 1, distinct: 1, constant: 1 }, {}), undefined);
});

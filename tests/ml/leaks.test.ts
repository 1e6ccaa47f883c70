import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import type { Target } from "../../lib/ml/estimator.ts";
import { findLeaks } from "../../lib/ml/leaks.ts";
import { amounts, categories, classes, dataset, numbers, times } from "./trees/support.ts";

const random = new Random(1);
const [a, b, c] = [0, 1, 2].map(() => times(900, () => 1 + random.below(1000)));
const [kind, flag] = [6, 2].map((levels) => times(900, () => random.below(levels)));
const cancelledOn = times(900, () => random.below(4) ? NaN : random.next());
const data = dataset(...[a, b, c, cancelledOn].map(numbers), categories(kind, 6), categories(flag, 2));

const leaksOf = async (target: Target) => (await findLeaks(data, target)).map(({ features }) => features.toSorted());
const two = (isPositive: (row: number) => boolean) => classes(times(900, (row) => Number(isPositive(row))), 2);

Deno.test("a sum, a product, a recoding, a gap and a pair of categories give the label away", async () => {
  assert.deepEqual(await leaksOf(amounts(times(900, (row) => a[row] + c[row]))), [[0, 2]]);
  assert.deepEqual(await leaksOf(amounts(times(900, (row) => a[row] * b[row]))), [[0, 1]]);
  assert.deepEqual(await leaksOf(amounts(b.map(Math.sqrt))), [[1]]);
  assert.deepEqual(await leaksOf(two((row) => Number.isNaN(cancelledOn[row]))), [[3]]);
  assert.deepEqual(await leaksOf(two((row) => kind[row] < 3 && flag[row] === 1)), [[4, 5]]);
});

Deno.test("strong but honest features, and a very rare class, do not", async () => {
  assert.deepEqual(await leaksOf(amounts(times(900, (row) => a[row] + c[row] + 60 * random.normal()))), []);
  assert.deepEqual(await leaksOf(two((row) => kind[row] < 3 !== random.next() < 0.03)), []);
  assert.deepEqual(await leaksOf(two((row) => a[row] > 992)), []);
});

Deno.test("on a small table, a recoding is found, and luck is seldom taken for one", async () => {
  const labels = times(120, (row) => row % 3);
  let alarms = 0;
  for (let seed = 1; seed <= 20; seed++) {
    const random = new Random(seed);
    const honest = [0.25, 0.5, 1, 9].map((noise) => numbers(labels.map((label) => label + noise * random.normal())));
    alarms += (await findLeaks(dataset(...honest), classes(labels, 3))).length;
    if (seed > 1) continue;
    const found = await findLeaks(dataset(...honest, categories(labels, 3)), classes(labels, 3));
    assert.deepEqual(found, [{ features: [4], explained: 1 }]);
  }
  assert.ok(alarms <= 1, `${alarms} false alarms`);
});

import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { fitAuto } from "../../lib/ml/auto/fit.ts";
import { Cells, keysOf } from "../../lib/ml/auto/statistics/cells.ts";
import { chooseInputs } from "../../lib/ml/auto/statistics/screening.ts";
import { arrivalOf, hideOwnLabels, outcomesOf, StatisticsTable } from "../../lib/ml/auto/statistics/table.ts";
import { createEstimator } from "../../lib/ml/learners.ts";
import { restoreModel } from "../../lib/ml/restore.ts";
import { allRows, subset, take } from "../../lib/ml/rows.ts";
import { shuffledFolds } from "../../lib/ml/splits.ts";
import { encode } from "../../lib/ml/trees/encoding/encode.ts";
import { examplesOf } from "../../lib/ml/trees/examples.ts";
import { fitLevelwise } from "../../lib/ml/trees/levelwise/fit.ts";
import { treeMembers } from "../../lib/ml/auto/plan.ts";
import type { BlendModel } from "../../lib/ml/auto/model.ts";
import { LeafLookup } from "../../lib/ml/trees/levelwise/lookup.ts";
import { Router } from "../../lib/ml/trees/predicting.ts";
import { startTeam } from "../../lib/ml/trees/team.ts";
import { generate } from "./reference/generate.ts";
import {
  amounts,
  categories,
  classes,
  dataset,
  halves,
  numbers,
  scoreOn,
  times,
  withWorkers,
} from "./trees/support.ts";

Deno.test("auto beats boosting with its defaults on new rows, for numbers and for classes", async () => {
  for (const count of [undefined, 2, 4]) {
    const { data, target } = generate({
      seed: 5,
      rows: 3000,
      numbers: 4,
      levels: [4, 200],
      bend: 0.5,
      missing: 0.1,
      classes: count,
    });
    const { train, test } = halves(3000, 800);
    const models = await Promise.all(
      (["auto", "boosting"] as const).map((model) => createEstimator({ model }).fit(data, target, { rows: train })),
    );
    const [auto, boosting] = models.map((model) => scoreOn(count ? "logLoss" : "rmse", model, data, target, test));
    assert.ok(auto < boosting, `${count}: ${auto} against ${boosting}`);
    assert.ok(Math.abs(scoreOn(count ? "logLoss" : "rmse", models[0].lighter!(), data, target, test) / auto - 1) < 0.1);
    const { arrays } = (models[0] as BlendModel).blend.parts[0];
    const features = Array.from(arrays.layout, (levels, at) => data.features[levels < 0 ? at % 4 : 4]);
    const lookup = LeafLookup.of(arrays)!;
    new Router(arrays).route({ rows: 3000, features }, allRows(9), (tree, leaves) => {
      assert.equal(lookup.leavesOf({ rows: 3000, features }, tree % 9)[tree], leaves[tree % 9]);
    });
    const width = count ?? 1;
    assert.deepEqual(models[0].predict(data, Int32Array.of(7)), models[0].predict(data).slice(7 * width, 8 * width));
  }
});

Deno.test("a cross of categories and a number that is a code are found, and nothing in an additive table", async () => {
  const random = new Random(1);
  const [a, b, c, code] = [20, 20, 20, 150].map((levels) => times(3000, () => random.below(levels)));
  const effects = times(400, () => random.normal());
  const data = dataset(...[a, b, c].map((codes) => categories(codes, 20)), numbers(code));
  const sourcesFor = (label: (row: number) => number) =>
    chooseInputs(data, amounts(times(3000, (row) => label(row) + random.normal())), allRows(3000), 1, 1).sources;
  assert.deepEqual(sourcesFor((row) => effects[20 * a[row] + c[row]] + effects[code[row]]), [[3], [0, 2]]);
  assert.deepEqual(sourcesFor((row) => effects[a[row]] + effects[20 + b[row]] + code[row] / 100), []);

  const target = classes(times(3000, (row) => Number(effects[20 * a[row] + c[row]] > 0)), 2);
  const { train, test } = halves(3000, 2500);
  assert.ok(scoreOn("auc", await fitAuto(data, target, { rows: train }), data, target, test) > 0.98);
});

Deno.test("a training row's statistics hold no label of its own group", () => {
  const groups = Int32Array.from(times(200, (row) => row >> 2));
  const cells = new Cells(keysOf(dataset(categories(groups, 50)), [0], allRows(200)));
  const outcomes = outcomesOf(amounts(groups), allRows(200));
  const features = StatisticsTable.learn(cells, outcomes).lookUp(cells.ofRow.map((cell) => cells.keys[cell]));
  assert.ok(features[0].values.every((mean) => mean !== 0));
  hideOwnLabels(features, cells, outcomes, arrivalOf(groups, 1));
  assert.ok(features[0].values.every((mean) => mean === 0));
});

Deno.test("the keys that saved models hold do not change", () => {
  const data = dataset(categories([0, 3, 3], 4), numbers([NaN, 2 ** 40, -1.5]));
  assert.deepEqual([...keysOf(data, [0, 1], allRows(3))], [-1431168287, 1415974659, -2143107066]);
});

Deno.test("level-wise trees are the same on any number of threads", async () => {
  for (const count of [undefined, 3]) {
    const { data, target } = generate({ seed: 1, rows: 4000, numbers: 9, levels: [6], classes: count });
    const fit = async (threads: number) => {
      using team = startTeam(Infinity, { threads });
      const examples = examplesOf(target, allRows(4000));
      const encoded = await encode(team, data, examples, { seed: 1, groupsLevels: false, learnFrom: 4000 });
      const settings = {
        ...treeMembers({ rows: count ? 4000 : 8000, features: 10, classes: count ?? 0 }).residual,
        rounds: 150,
      };
      return await fitLevelwise(team, settings, { encoded, examples, training: 4000, seed: 1 });
    };
    assert.deepEqual(await withWorkers(1, () => fit(2)), await fit(1));
  }
});

Deno.test("auto is the same when threads take whole folds", async () => {
  const { data, target } = generate({ seed: 1, rows: 1000, numbers: 4, levels: [90], classes: 2, noise: 9 });
  const onTwo = await withWorkers(1, () => fitAuto(data, target, { threads: 2 }));
  assert.deepEqual(onTwo.state(), (await fitAuto(data, target, { threads: 1 })).state());
});

Deno.test("auto takes constant features, a constant label and a class of one row", async () => {
  const [same, rising] = [numbers(times(12, () => 1)), numbers(times(12, (row) => row))];
  const cases = [
    [dataset(same), amounts(times(12, (row) => row))],
    [dataset(rising), amounts(times(12, () => 5))],
    [dataset(rising, same), classes(times(12, (row) => Number(row === 0)), 2)],
  ] as const;
  for (const [data, target] of cases) assert.ok((await fitAuto(data, target, {})).predict(data).every(Number.isFinite));
});

Deno.test("auto learns nothing from rows that are left out, and is the same after saving", async () => {
  const { data, target, labels } = generate({
    seed: 1,
    rows: 200,
    numbers: 2,
    levels: [5, 40],
    missing: 0.1,
    classes: 3,
  });
  const half = allRows(200).filter((row) => row % 2 === 1);
  const alone = await fitAuto(subset(data, half), classes(take(labels, half), 3), {});
  const { arrays, ...described } = (await fitAuto(data, target, { rows: half })).state();
  const restored = restoreModel({ ...JSON.parse(JSON.stringify(described)), arrays });
  assert.deepEqual(restored.predict(data), alone.predict(data));
});

Deno.test("folds keep each group whole, and share out the rows and a rare class", () => {
  const groups = Int32Array.from(times(600, (row) => Math.floor(row ** 0.8)));
  const labels = groups.map((group) => Number(group % 15 === 0));
  const folds = shuffledFolds(allRows(600), classes(labels, 2), 5, 1, groups);
  assert.deepEqual(Int32Array.from(folds.flatMap(({ test }) => [...test])).sort(), allRows(600));
  for (const { train, test } of folds) {
    assert.ok(new Set(train.map((row) => groups[row])).isDisjointFrom(new Set(test.map((row) => groups[row]))));
    assert.ok(Math.abs(test.length - 120) < 10 && test.some((row) => labels[row] === 1));
  }
});

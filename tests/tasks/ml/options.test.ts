import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { SavedModel } from "../../../lib/models/model.ts";
import { columnOf } from "../../../lib/ml/training.ts";
import { readingFor } from "../../../lib/models/encoding/read-options.ts";
import { loadDataset } from "../../../lib/tasks/ml/dataset.ts";
import { featurize, profile } from "../../../lib/tasks/ml/prepare/tasks.ts";
import { atThreshold } from "../../../lib/tasks/ml/fit/assessment.ts";
import { crossValidate, listFolds, select, train } from "../../../lib/tasks/ml/fit/tasks.ts";
import { loadFitting } from "../../../lib/tasks/ml/fit/fitting.ts";
import type { Table } from "../../../lib/table/table.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { column, contextIn, runTask, storedTable } from "./support.ts";

function featurized(box: Sandbox, rows: Table, columns: string[], label: object = {}) {
  const inputs = {
    rows,
    columns,
    label: { column: "y", ...label },
    id: undefined,
    readAs: {},
    lenient: false,
    conventions: {},
  };
  return runTask(featurize, inputs, contextIn(box));
}

Deno.test("the label chooses the metric and the positive class, and a metric that does not fit is refused", async () => {
  using box = new Sandbox();
  const chosen = async (cellAt: (row: number) => string | number, label = {}) => {
    const { schema } = await featurized(box, await storedTable(box, { y: column(100, cellAt) as string[] }), [], label);
    return [schema.metric, "positive" in schema.label ? schema.label.positive : undefined];
  };
  assert.deepEqual(await chosen((row) => row < 9 ? "fraud" : "sound"), ["auc", "fraud"]);
  assert.deepEqual(await chosen((row) => row < 9 ? 0 : 1), ["auc", "1"]);
  assert.deepEqual(await chosen((row) => row < 9 ? "No" : "Yes", { positive: "no", metric: "logLoss" }), [
    "logLoss",
    "No",
  ]);
  assert.deepEqual(await chosen((row) => "abc"[row % 3]), ["accuracy", undefined]);
  assert.deepEqual(await chosen((row) => "abc"[Math.min(row, 2)]), ["logLoss", undefined]);
  assert.deepEqual(await chosen((row) => row), ["rmse", undefined]);
  await assert.rejects(chosen((row) => row, { metric: "auc" }), /scores classes, but the label is a number/);
  await assert.rejects(chosen((row) => row % 2, { positive: "yes" }), /no class "yes"/);
  assert.throws(() => atThreshold([{ scores: {} }], 0.3), /exactly two classes/);
});

Deno.test("amounts are numbers, as features and as the label, and what only looks like them is not", async () => {
  using box = new Sandbox();
  const dollars = column(100, (row) => `$${(1000 + 37 * row).toLocaleString("en-US")}`);
  const amounts = {
    dollars,
    euros: column(100, (row) => row === 5 ? "TBD" : `1.${100 + row},50 €`),
    rates: column(100, (row) => `${row}.5%`),
    grouped: column(100, (row) => (row * 99).toLocaleString("en-US")),
  };
  const others = {
    zip: column(100, (row) => `0${1000 + row % 9}`),
    lists: column(100, (row) => `${row % 3},${row % 5}`),
    bands: column(100, (row) => ["$0", "$10-$20", "over $20"][row % 3]),
    mixed: column(100, (row) => `${"$€"[row % 2]}${row % 7}`),
  };
  const rows = await storedTable(box, { ...amounts, ...others, y: dollars });
  const choosing = { rows, label: "y", only: undefined, exclude: {}, lenient: false, limits: {} };
  const { schema, features } = await featurized(box, rows, (await runTask(profile, choosing, contextIn(box))).kept);
  const numbers = schema.encoders.filter(({ reading }) => reading === "number").map(({ name }) => name);
  assert.deepEqual([numbers, schema.encoders.length], [Object.keys(amounts), 8]);
  const { data, target } = loadDataset(rows, schema, features);
  assert.deepEqual(data, loadDataset(rows, schema).data);
  assert.deepEqual(data.features.slice(0, 4).map((feature) => columnOf(feature)[20]), [1740, 1120.5, 20.5, 1980]);
  assert.equal(target.kind === "number" && target.values[20], 1740);
  assert.partialDeepStrictEqual(readingFor(schema).wanted!.euros, { type: "string" });
});

Deno.test("the metric decides between candidates", async () => {
  using box = new Sandbox();
  const candidates = ["forest", "boosting"].map((model) => ({ model, settings: {} }));
  const folds = [[{ scores: { accuracy: 0.99, auc: 0.9, logLoss: 0.3 } }, {
    scores: { accuracy: 0.98, auc: 0.96, logLoss: 0.2 },
  }]];
  for (const [by, winner] of [["accuracy", "forest"], ["auc", "boosting"], ["logLoss", "boosting"]] as const) {
    assert.equal(
      (await runTask(select, { candidates, folds, by, threshold: undefined }, contextIn(box))).best.model,
      winner,
    );
  }
});

Deno.test("a tuned threshold is saved and finds a rare class, and weights reach the learner", async () => {
  using box = new Sandbox();
  const random = new Random(1);
  const x = column(1000, (row) => row % 2);
  const y = x.map((risky) => random.next() < 0.3 * risky ? "fraud" : "sound");
  const rows = await storedTable(box, {
    x,
    y,
    w: y.map((name) => name === "fraud" ? 10 : 1),
    gap: x.map((one) => one || null),
  });
  const fitting = {
    rows,
    ...await featurized(box, rows, ["x"]),
    weighting: {},
    group: null,
    seed: 1,
    preparation: {},
  };
  const candidates = [{ model: "tree", settings: {} }];
  const folds = [
    await runTask(crossValidate, { ...fitting, candidates, fold: { index: 0, of: 2, group: null } }, contextIn(box)),
  ];
  const { threshold, scores } = await runTask(
    select,
    { candidates, folds, by: "auc", threshold: "f1" },
    contextIn(box),
  );
  assert.ok(scores.macroF1 > folds[0][0].scores.macroF1);

  const predicted = async (given: object) => {
    const file = await runTask(
      train,
      { ...fitting, candidate: candidates[0], threshold: null, ...given },
      contextIn(box),
    );
    return SavedModel.decode(file).score({ rows: 2, columns: { x: [0, 1] } }).predicted.join();
  };
  assert.equal(await predicted({}), "sound,sound");
  const weightings = [{ weight: "W" }, { classWeight: "balanced" }, { classWeight: { Fraud: 10 } }];
  for (const given of [{ threshold }, ...weightings.map((weighting) => ({ weighting }))]) {
    assert.equal(await predicted(given), "sound,fraud", JSON.stringify(given));
  }
  assert.throws(
    () => loadFitting({ ...fitting, weighting: { weight: "gap" } }, { threads: 1 }),
    /"gap" is missing.* in 500/,
  );
});

Deno.test("rows of one customer stay in one fold, so learning them by heart scores nothing", async () => {
  using box = new Sandbox();
  const random = new Random(1);
  const labels = column(150, () => random.below(2));
  const rows = await storedTable(box, {
    customer: column(600, (row) => `c${row % 150}`),
    order: column(600, (row) => `o${row}`),
    x: column(600, (row) => row % 150),
    y: column(600, (row) => labels[row % 150]),
  });
  const aucBy = async (id: string) => {
    const [fold] = await runTask(listFolds, { rows, folds: 3, time: undefined, id }, contextIn(box));
    const fitting = { rows, ...await featurized(box, rows, ["x"]), weighting: {}, group: fold.group, seed: 1 };
    const candidates = [{ model: "tree", settings: {} }];
    return (await runTask(crossValidate, { ...fitting, fold, candidates, preparation: {} }, contextIn(box)))[0].scores
      .auc;
  };
  assert.ok(await aucBy("order") > 0.9);
  assert.ok(await aucBy("customer") < 0.7);
});

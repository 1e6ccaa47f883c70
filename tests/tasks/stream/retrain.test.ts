import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { SavedModel } from "../../../lib/models/model.ts";
import { jsonMessages } from "../../../lib/stream/json-messages.ts";
import { frameOf } from "../../../lib/table/frame.ts";
import { fit } from "../../../lib/tasks/stream/retrain/fit.ts";
import { Retrainer } from "../../../lib/tasks/stream/retrain/retrainer.ts";
import { pack } from "../../../lib/tasks/stream/retrain/packing.ts";
import { type TrainingRows, TrainingSet } from "../../../lib/tasks/stream/retrain/training-set.ts";
import { Scorer } from "../../../lib/tasks/stream/scorer.ts";
import { syntheticReadings } from "../../../tasks/activity/synthetic.ts";
import { messageOf } from "../../stream/suite.ts";
import { eventually } from "../../support/sandbox.ts";

const FOREST = { trees: 3, maxDepth: 4, minLeaf: 1 };
const CONTEXT = { log() {}, metric() {}, chart() {}, note() {} } as never;

function blueprintOf(numbers: string[]) {
  const encoders = ["User", ...numbers].map((name) => (
    { name, column: name, reading: name === "User" ? "category" : "number" } as const
  ));
  return { label: { kind: "class" as const, column: "gt", classes: [] }, encoders, header: ["User", ...numbers] };
}

function fitForest(rows: TrainingRows, forest: object, seed: number) {
  const blueprint = blueprintOf(Object.keys(rows.columns).slice(1));
  return fit({ blueprint, rows, learner: { model: "forest", ...forest }, seed });
}

function columns(count: number, User: string, gt: string | null, x: number) {
  return { User: Array(count).fill(User), gt: Array(count).fill(gt), x: Array(count).fill(x) };
}

Deno.test("packed rows give the model that their cells do, whatever a column holds", async () => {
  const cycle = <Cell>(...cells: Cell[]) => Array.from({ length: 210 }, (_, row) => cells[row % cells.length]);
  const columns = { User: cycle("a", null, "", "B"), x: cycle(1.5, null, -2), y: cycle<string | number>(1, "2", "x") };
  const request = { blueprint: blueprintOf(["x", "y"]), learner: { model: "forest", ...FOREST }, seed: 1 };
  for (const User of [columns.User, cycle(7, null, 8), cycle(null), cycle<boolean | string>(true, "a")]) {
    const rows = { columns: { ...columns, User }, labels: cycle("sit", "run", "walk", "sit", "run", "run") };
    assert.deepEqual(await fit({ ...request, rows: pack(rows) }), await fit({ ...request, rows }));
  }
});

Deno.test("the training set stays bounded, skips rows without a label, and lets old rows fade", () => {
  const set = new TrainingSet(blueprintOf(["x"]), 100, 0).add(columns(9, "a", null, 0), 1).add(
    columns(9, "a", "null", 0),
    1,
  );
  assert.equal(set.size, 0);
  const { labels, columns: numbers } = set.add(columns(100, "a", "sit", 1), 1).add(columns(600, "b", "run", 2), 0.5)
    .rows();
  assert.equal(labels.length, 100);
  assert.ok(labels.filter((label) => label === "sit").length < 15);
  assert.ok(labels.every((label, row) => numbers.x[row] === (label === "sit" ? 1 : 2)));
});

Deno.test("scoring goes on during a retraining, whose model then knows the new user and activity", async () => {
  const set = new TrainingSet(blueprintOf(["x"]), 1000, 0).add(columns(20, "a", "sit", 1), 1);
  const frozen = SavedModel.decode(await fitForest(set.rows(), FOREST, 0));
  const scorer = new Scorer(frozen, "static");
  const gate = Promise.withResolvers<void>();
  const trainedOn: number[] = [];
  const fit = (rows: TrainingRows) => {
    trainedOn.push(rows.labels.length);
    return gate.promise.then(() => fitForest(rows, FOREST, 0));
  };
  const learner = new Retrainer({ scorer, frozen, set, share: 1, every: 5, minHeldOut: 10, fit }, CONTEXT);
  const message = messageOf('{"User": "new", "x": 9, "gt": "run"}');
  const step = () => {
    const batch = scorer.score([message, message]);
    learner.learn(batch);
    return batch.predicted[0];
  };

  assert.deepEqual(Array.from({ length: 11 }, step), Array(11).fill("sit"));
  assert.deepEqual(trainedOn, [30]);
  gate.resolve();
  await eventually("the new model", () => scorer.version !== "static");
  assert.equal(step(), "run");
  // The one that fell due at the tenth batch had to wait.
  assert.deepEqual(trainedOn, [30, 44]);
  assert.deepEqual(learner.finish(), {
    stream: { rows: 24, batches: 12, accuracy: 1 / 12, retrainings: 1, promoted: 1 },
    frozen: { accuracy: 0 },
  });
});

Deno.test("on a drifting synthetic stream, retraining clearly beats a frozen model", async () => {
  const [generated] = syntheticReadings.run({ rows: 12_000, drift: 90, seed: 0 }, CONTEXT) as Iterable<never>;
  const readings = frameOf(new Map(), 12_000).with(generated);
  const set = new TrainingSet(blueprintOf(["x", "y", "z"]), 1500, 0).addFrame(readings.head(1500));
  const fit = (rows: TrainingRows) => fitForest(rows, { trees: 10, maxDepth: 30, minLeaf: 5 }, 0);
  const frozen = SavedModel.decode(await fit(set.rows()));
  const scorer = new Scorer(frozen, "static");
  const learner = new Retrainer({ scorer, frozen, set, share: 0.5, every: 5, minHeldOut: 30, fit }, CONTEXT);
  for (let start = 1500; start < 12_000; start += 250) {
    const messages = jsonMessages(readings.slice(start, start + 250));
    await learner.learnInStep(
      scorer.score(messages.map(({ value }) => messageOf(value))),
    );
  }
  const learned = learner.finish();
  assert.equal(learned.stream.retrainings, 7);
  assert.ok(learned.stream.accuracy! > learned.frozen.accuracy! + 0.15, JSON.stringify(learned));
});

Deno.test("a spell of bad messages is never promoted and warns once, and a sound stream does not warn", async () => {
  const spells: [string, (x: number, row: number) => object, RegExp?][] = [
    ["sound", () => ({})],
    ["stuck", () => ({ x: 0 }), /"x" has one value/],
    ["mislabelled", (_, row) => ({ gt: row % 7 < 3 ? "sit" : "run" }), /against the baseline's/],
  ];
  for (const [name, spoil, reason] of spells) {
    const random = new Random(1);
    const readings = (change: typeof spoil) =>
      Array.from({ length: 200 }, (_, row) => {
        const x = random.next();
        return { User: "a", x, gt: x < 0.5 ? "sit" : "run", ...change(x, row) };
      });
    const first = readings(() => ({}));
    const cells = Object.fromEntries((["User", "x", "gt"] as const).map((key) => [key, first.map((row) => row[key])]));
    const set = new TrainingSet(blueprintOf(["x"]), 1000, 0).add(cells, 1);
    const fit = (rows: TrainingRows) => fitForest(rows, FOREST, 0);
    const frozen = SavedModel.decode(await fit(set.rows()));
    const scorer = new Scorer(frozen, "static");
    const warnings: string[] = [];
    const context = { ...CONTEXT as object, warn: (text: string) => warnings.push(text) } as never;
    const learner = new Retrainer({ scorer, frozen, set, share: 0.2, every: 4, minHeldOut: 30, fit }, context);
    for (let batch = 0; batch < 12; batch++) {
      await learner.learnInStep(scorer.score(readings(spoil).map((row) => messageOf(JSON.stringify(row)))));
    }
    const { retrainings, promoted } = learner.finish().stream;
    assert.deepEqual([retrainings, promoted > 0, warnings.length], [2, !reason, reason ? 1 : 0], name);
    if (reason) assert.match(warnings[0], reason);
  }
});

Deno.test("a retraining keeps a threshold only while the classes stay the same two", async () => {
  const label = { kind: "class" as const, column: "gt", classes: ["run", "sit"], positive: "run", threshold: 0.2 };
  const blueprint = { ...blueprintOf(["x"]), label };
  const set = new TrainingSet(blueprint, 100, 0).add(columns(9, "a", "sit", 1), 1).add(columns(9, "a", "run", 2), 1);
  const learned = async () =>
    SavedModel.decode(await fit({ blueprint, rows: set.rows(), learner: { model: "bayes" }, seed: 0 })).label;
  assert.deepEqual(await learned(), label);
  set.add(columns(9, "a", "bike", 3), 1);
  assert.deepEqual(await learned(), { kind: "class", column: "gt", classes: ["bike", "run", "sit"] });
});

Deno.test("a retrained model keeps the metric by which its successor is judged", async () => {
  const blueprint = { ...blueprintOf(["x"]), metric: "macroF1" as const };
  const rows = new TrainingSet(blueprint, 100, 0).add(columns(9, "a", "sit", 1), 1).add(columns(9, "a", "run", 2), 1);
  const file = await fit({ blueprint, rows: rows.rows(), learner: { model: "forest", ...FOREST }, seed: 1 });
  assert.equal(SavedModel.decode(file).schema.metric, "macroF1");
});

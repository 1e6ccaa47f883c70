import { Random } from "../../lib/base/random.ts";

export function syntheticFruit(rows: number) {
  const random = new Random(rows);
  const lines = Array.from({ length: rows }, (_, row) => {
    const kind = row % 3;
    const colour = ["red", "yellow", "green"][random.below(4) ? kind : random.below(3)];
    const grams = row % 11 === 5 ? "" : (100 + 30 * kind + 15 * random.normal()).toFixed(1);
    const picked = `2026-01-${String(1 + random.below(28)).padStart(2, "0")}`;
    const price = (1 + kind + random.normal() / 4).toFixed(2);
    return [`f${row}`, colour, grams, picked, random.below(2) === 1, price, ["apple", "banana", "pear"][kind]].join();
  });
  return ["id,colour,grams,picked,ripe,price,kind", ...lines, ""].join("\n");
}

/** It is kept with each generation, so it uses the public API only. */
export const FRUIT_WORKFLOW = `import { QuiverError, table, task, value, workflow } from "quiver";
import { read } from "quiver/tasks";
import { z } from "zod";

const count = task({
  inputs: { fruit: table(), fail: value(z.boolean()) },
  output: value(z.number()),
  run({ fruit, fail }, { log, note, metric, chart }) {
    log("Counting the fruit.");
    if (fail) throw new QuiverError("It was asked to fail.");
    note("The fruit is synthetic.");
    metric("rows", fruit.numRows);
    chart({ kind: "bar", title: "Fruit", x: ["all"], series: [{ name: "rows", values: [fruit.numRows] }] });
    return fruit.numRows;
  },
});

export default workflow({
  name: "fruit",
  params: z.object({ fail: z.boolean().default(false) }),
  build(stage, { fail }) {
    const fruit = stage("read", read, { source: "synthetic-fruit.csv", options: {} }).table;
    return { rows: stage("count", count, { fruit, fail }) };
  },
});
`;

/** Each learner that can be saved, and the steps that can come before one. */
export const MODELS = {
  forest: { label: "kind", learners: [{ model: "forest", trees: 3, maxDepth: 4 }] },
  tree: { label: "price", learners: [{ model: "tree", maxDepth: 3 }] },
  boosting: { label: "kind", learners: [{ model: "boosting", rounds: 4 }] },
  logistic: { label: "kind", learners: [{ model: "logistic" }] },
  bayes: { label: "kind", learners: [{ model: "bayes" }] },
  linear: { label: "price", learners: [{ model: "linear" }] },
  prepared: { label: "kind", learners: [{ model: "logistic" }], preparation: { index: true, scale: "standard" } },
};

export const TRAIN_WORKFLOW = `import { workflow } from "quiver";
import { read, trainModel } from "quiver/tasks";
export default workflow({
  name: "train",
  build(stage) {
    const rows = stage("read", read, { source: "synthetic-fruit.csv", options: {} }).table;
    for (const [name, options] of Object.entries(${JSON.stringify(MODELS)})) {
      trainModel(stage, { name, prefix: name + "-", rows, id: "id", folds: 2, synthetic: true, ...options });
    }
    return {};
  },
});
`;

export const PUBLISH_WORKFLOW = `import { workflow } from "quiver";
import { read } from "quiver/tasks";
import { publish } from "${import.meta.resolve("../../lib/tasks/stream/publish.ts")}";
export default workflow({
  name: "publish",
  build(stage) {
    const rows = stage("read", read, { source: "synthetic-fruit.csv", options: {} }).table;
    return stage("publish", publish, { connection: { partitions: 2 }, topic: "fruit", rows, id: "id" });
  },
});
`;

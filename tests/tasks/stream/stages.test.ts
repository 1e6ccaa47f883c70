import assert from "node:assert/strict";
import { openTable } from "../../../lib/table/table.ts";
import { Sandbox, statuses } from "../../support/sandbox.ts";

function writeWorkflow(box: Sandbox) {
  box.write(
    "fruit.ts",
    `import { table, task, value, workflow } from "quiver";
    import { fitLearner, publish, scorePublished } from "quiver/tasks";
    import { z } from "zod";
    const make = task({
      inputs: { prefix: value(z.string()) },
      output: table(),
      run: ({ prefix }) => Array.from({ length: 25 }, (_, at) => (
        { id: prefix + at, colour: "red", fruit: at === 0 ? null : at < 7 ? "lemon" : "cherry" }
      )),
    });
    export default workflow({
      name: "fruit",
      params: z.object({ prefix: z.string(), batchSize: z.int() }),
      build(stage, { prefix, batchSize }) {
        const rows = stage("make", make, { prefix });
        const features = [{ column: "colour", reading: "category" }];
        const model = stage("fit", fitLearner, { rows, label: "fruit", features, learner: { model: "bayes" } });
        const publication = stage("stream", publish, { topic: "fruit", rows, id: "id" });
        return stage("score", scorePublished, { publication, model, batchSize });
      },
    });`,
  );
}

function idsOf(run: { results: { predictions: { path: string } } }) {
  return openTable(run.results.predictions.path).values("id");
}

const expectedIds = (prefix: string) => Array.from({ length: 25 }, (_, at) => prefix + at);

Deno.test("runs that share a topic each score their own messages, also when only score is run again", async () => {
  using box = new Sandbox();
  writeWorkflow(box);
  const [first, second] = await Promise.all(
    ["a", "b"].map((prefix) => box.json("run", "fruit.ts", "--prefix", prefix, "--batch-size", "10")),
  );
  assert.deepEqual([idsOf(first), idsOf(second)], [expectedIds("a"), expectedIds("b")]);
  // 18 of the 24 labelled rows are cherries, whose F1 is 2 × 18 / (18 + 24).
  const { weightedF1, ...counts } = first.results.summary;
  assert.deepEqual(counts, { rows: 25, batches: 3, accuracy: 0.75 });
  assert.ok(Math.abs(weightedF1 - 0.75 * 36 / 42) < 1e-12);
  assert.deepEqual(openTable(first.results.predictions.path).rows()[0], {
    id: "a0",
    prediction: "cherry",
    truth: null,
  });

  const { stdout, stderr } = await box.quiver("rerun", first.id, "score", "--json");
  const again = JSON.parse(stdout);
  assert.deepEqual(statuses(again), { make: "cached", fit: "cached", stream: "cached", score: "ran" });
  assert.deepEqual(idsOf(again), expectedIds("a"));
  assert.match(stderr, /batch 3: 5 rows, accuracy 1\.0000, weighted F1 1\.0000, latency [\d.]+ ms/);
});

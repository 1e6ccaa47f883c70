import assert from "node:assert/strict";
import { startCluster } from "../support/cluster.ts";
import { statuses } from "../support/sandbox.ts";
import { testWithServices } from "../support/services.ts";
import { workflowText } from "../support/workflows.ts";

const WORKFLOW = workflowText(
  `const rate = task({ inputs: { file: source() }, output: number,
    run: ({ file }) => Deno.readTextFileSync(file) * Deno.readTextFileSync(import.meta.dirname + "/rate") });`,
  `return stage("rate", rate, { file: "in.txt" });`,
);

testWithServices(["redis"], "what a stage reads on a worker is checked against the run's machine", async () => {
  await using cluster = await startCluster({ "w.ts": WORKFLOW, "rate": "1", "in.txt": "10" });
  const worker = await cluster.startWorker();
  const run = () => cluster.run("w.ts").document();
  assert.equal((await run()).results, 10);
  assert.equal(statuses(await run()).rate, "cached");

  cluster.box.write("rate", "2");
  const behind = await run();
  assert.deepEqual([behind.results, behind.stages[0].reason], [10, "file rate changed"]);
  assert.match(behind.warnings[0].text, /Its worker read other data than this machine has.*file rate changed/);

  worker.box.write("rate", "2");
  const { results, warnings } = await run();
  assert.deepEqual([results, warnings], [20, []]);
});

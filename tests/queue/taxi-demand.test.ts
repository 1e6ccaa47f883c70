import assert from "node:assert/strict";
import { basename } from "node:path";
import { startCluster } from "../support/cluster.ts";
import { Sandbox } from "../support/sandbox.ts";
import { startGcs, testWithServices } from "../support/services.ts";

const PARAMS = ["taxi-demand", "--trees", "10", "--max-depth", "6"];

/** The results, and the content hash of each stage's output. */
function essence({ status, results, stages }: { status: string; results: unknown; stages: Record<string, string>[] }) {
  return { status, results, outputs: stages.map(({ name, output }) => [name, output && basename(output)]) };
}

testWithServices(["redis", "gcs"], "taxi-demand on two workers gives what a local run gives", async (t) => {
  await using gcs = await startGcs();
  using local = new Sandbox();
  local.env = gcs.env;
  const expected = essence(await local.json("run", ...PARAMS));

  for (const kill of [false, true]) {
    await t.step(kill ? "when one is killed in the middle of a stage" : "when both live", async () => {
      await using cluster = await startCluster({}, gcs.env);
      const workers = await Promise.all([1, 2].map(() => cluster.startWorker(cluster.machine(), "--lease", "3s")));
      let fitting = false;
      if (kill) {
        await cluster.monitor((command) => {
          fitting ||= command.includes('"stage":"fit"');
          if (fitting && command.includes(`Running on worker ${workers[0].name}.`)) workers[0].stop("SIGKILL");
        });
      }
      const run = cluster.run(...PARAMS, "--store", `gs://quiver/queue-${kill}`);
      assert.deepEqual(essence(await run.document()), expected, run.said);
      for (const worker of workers) assert.match(worker.said, /: done/);
      if (kill) assert.match(run.said, new RegExp(`Worker ${workers[0].name} went silent`));
    });
  }
});

import assert from "node:assert/strict";
import { sha256 } from "../../lib/base/hash.ts";
import { PendingJob } from "../../lib/queue/pending-job.ts";
import type { Ticket } from "../../lib/queue/protocol.ts";
import { Sandbox } from "../support/sandbox.ts";
import { freePort, testWithServices } from "../support/services.ts";
import { startCluster, type Watched } from "../support/cluster.ts";
import { GATE } from "./workflows.ts";

const FILES = { "gate.ts": GATE };

async function wordOf(run: Watched) {
  const { status, results } = await run.document();
  assert.equal(status, "succeeded", run.said);
  return results.word;
}

testWithServices(["redis"], "a run waits for a worker, and outlives workers that stop, die or freeze", async () => {
  await using cluster = await startCluster(FILES);
  const run = cluster.run("gate.ts");
  await run.says(/gate waits for a worker, as none is connected. Start one with: deno task worker --queue redis:/);
  const takeOver = async () => {
    const worker = await cluster.startWorker(cluster.machine(), "--lease", "1s");
    await run.says(new RegExp(`Running on worker ${worker.name}\\.[^]*Waiting in process`));
    return worker;
  };
  assert.equal((await (await takeOver()).stop("SIGTERM")).code, 0);
  await run.says(/is stopping, and gave it back/);
  await (await takeOver()).stop("SIGKILL");
  const frozen = await takeOver();
  frozen.child.kill("SIGSTOP");
  frozen.box.write("go", "late");
  const last = await takeOver();
  frozen.child.kill("SIGCONT");
  await frozen.says(/gate of run/);
  last.box.write("go", "latest");
  assert.equal(await wordOf(run), "latest");
  assert.match(run.said, new RegExp(`Worker ${frozen.name} went silent, so it goes to worker ${last.name}`));
  assert.equal(run.said.match(/Version one/g)?.length, 1);
});

testWithServices(["redis"], "a stage runs only on a worker that is fit for it", async (t) => {
  await using cluster = await startCluster(FILES);
  const other = await cluster.startWorker(cluster.machine({ "gate.ts": GATE.replace('"one"', '"two"'), go: "other" }));

  await t.step("it fails when every worker has different code", async () => {
    const { stages } = await cluster.run("gate.ts").document();
    assert.match(
      stages[0].error,
      /^Worker \S+ refuses it: It has different code \(.*version.*\)\. Update the worker's copy/,
    );
  });

  await t.step("it waits for a busy worker with the same code", async () => {
    other.child.kill("SIGSTOP");
    const same = await cluster.startWorker();
    const first = cluster.run("gate.ts");
    await first.says(/Waiting in process/);
    other.child.kill("SIGCONT");
    const second = cluster.run("gate.ts", "--salt", "1");
    await second.says(/refuses it/);
    same.box.write("go", "same");
    assert.deepEqual([await wordOf(first), await wordOf(second)], ["same", "same"]);
    await same.stop("SIGTERM");
  });

  await t.step("a worker takes up new code without a restart", async () => {
    other.box.write("gate.ts", GATE);
    assert.equal(await wordOf(cluster.run("gate.ts", "--salt", "2")), "other");
  });

  await t.step("a damaged output in the store is not believed, and the next run replaces it", async () => {
    const store = cluster.machine();
    const hash = sha256('"other"');
    store.write(`objects/${hash.slice(0, 2)}/${hash}`, '"wrong"');
    const run = () => cluster.run("gate.ts", "--salt", "3", "--store", store.folder);
    assert.match((await run().document()).stages[0].error, /was damaged, and has been removed/);
    assert.equal(await wordOf(run()), "other");
  });

  await t.step("a worker that does not see the store says so", async () => {
    await other.stop("SIGTERM");
    await cluster.startWorker(cluster.machine(), "--store", "elsewhere");
    const { stages } = await cluster.run("gate.ts", "--salt", "4").document();
    assert.match(stages[0].error, /does not see the run's files in .*elsewhere/);
  });
});

testWithServices(["redis"], "a run goes on after Redis restarts empty", async () => {
  await using cluster = await startCluster(FILES);
  const worker = await cluster.startWorker();
  const run = cluster.run("gate.ts");
  await run.says(/Waiting in process/);
  await cluster.redis.stop();
  await run.says(/waits for Redis at \S+ which does not answer/);
  await cluster.redis.start();
  await run.says(/Waiting in process[^]*Waiting in process/);
  worker.box.write("go", "through");
  assert.equal(await wordOf(run), "through");
});

Deno.test("only the latest delivery of a job is listened to, and not for ever", async () => {
  const [job, doomed] = [1, 2].map(() => new PendingJob({} as Ticket, () => {}));
  const from = (delivery: number) => ({ jobId: "", delivery, worker: `${delivery}`, events: [] });
  job.receive(from(2));
  job.receive({ ...from(1), ending: { type: "succeeded", outputs: {} } });
  job.receive({ ...from(2), ending: { type: "failed", error: "latest" } });
  assert.deepEqual(await job.settled, { type: "failed", error: "latest" });
  doomed.receive(from(5));
  assert.match(JSON.stringify(await doomed.settled), /4 workers in turn were lost/);
});

Deno.test("a queue that is missing or wrong is said to be, without its password", async () => {
  using box = new Sandbox();
  box.write("gate.ts", GATE);
  const away = await box.quiver("run", "gate.ts", "--queue", `redis://:s3cret@127.0.0.1:${freePort()}`);
  assert.match(away.stderr, /^error: Cannot use the queue at redis:\/\/127.0.0.1:\d+: .* Redis is running.\n$/);
  for (const args of [["worker"], ["worker", "--queue", "127.0.0.1"], ["run", "gate.ts", "--store", "shared"]]) {
    const { code, stderr } = await box.quiver(...args);
    assert.deepEqual([code, /--queue .*redis:/.test(stderr)], [2, true], stderr);
  }
});

import assert from "node:assert/strict";
import { connectRedis } from "../../lib/queue/redis.ts";
import { Queue } from "bullmq";
import { KEY_PREFIX, queueName } from "../../lib/queue/protocol.ts";
import { Intake } from "../../lib/queue/worker/intake.ts";
import { startCluster } from "../support/cluster.ts";
import { testNeeding } from "../support/needs.ts";
import { isOnPath } from "../../scripts/services/tools.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { startRedis, testWithServices } from "../support/services.ts";
import { PYTHON, writeWorkflow } from "../languages/support.ts";
import { workflowText } from "../support/workflows.ts";

testWithServices(
  ["redis"],
  "a worker with labels holds no more tickets than it has cores, and serves each queue in turn",
  async () => {
    await using server = await startRedis();
    await using stack = new AsyncDisposableStack();
    const redis = stack.adopt(await connectRedis(server.url), (redis) => redis.disconnect());
    const queueOf = (label?: string) =>
      stack.adopt(new Queue(queueName(label), { connection: redis, prefix: KEY_PREFIX }), (queue) => queue.close());
    const [common, gpu, other] = [undefined, "gpu", "other"].map(queueOf);
    const taken: string[] = [];
    let job = Promise.withResolvers<void>();
    const settings = { labels: ["gpu"], cores: 1, leaseMs: 60_000, log: assert.fail };
    const intake = new Intake(redis, settings, (_, { stage }) => (taken.push(stage), job.promise));
    stack.defer(() => (job.resolve(), intake.close()));
    for (const stage of ["a", "b", "c"]) await common.add(stage, { stage });
    await eventually("the first", () => taken.length === 1);
    await Promise.all([gpu.add("g", { stage: "g" }), other.add("o", { stage: "o" })]);
    await eventually("the ticket to be left for a worker with room", async () => await gpu.getWaitingCount() === 1);
    for (let count = 1; count < 4; count++) {
      assert.equal(taken.length, count);
      const ending = job;
      job = Promise.withResolvers();
      ending.resolve();
      await eventually("the next", () => taken.length > count);
    }
    assert.deepEqual([taken.toSorted(), await other.getWaitingCount()], [["a", "b", "c", "g"], 1]);
  },
);

const asking = (label: string) =>
  workflowText(
    `const length = task({ inputs: { url: value(z.string()) }, output: number, run: ({ url }) => url.length });`,
    `return stage("length", length, { url: "pg://u:pw@db" }, { worker: ${label} });`,
  );

testWithServices(["redis"], "a label means nothing without a queue, and a stage that cannot travel fails", async () => {
  await using cluster = await startCluster({ "w.ts": asking('"gpu"') });
  cluster.box.write("quiver.json", JSON.stringify({ queue: cluster.redis.url }));
  assert.match(
    (await cluster.box.quiver("run", "w.ts")).stderr,
    /label gpu, but cannot leave this machine, since an input/,
  );
  assert.equal((await cluster.box.json("run", "w.ts", "--queue", "off")).results, 12);
});

Deno.test("a label that is not one is refused", async () => {
  using box = new Sandbox();
  box.write("w.ts", asking('["gpu"]'));
  assert.match((await box.quiver("plan", "w.ts")).stderr, /`worker` takes one label such as "gpu".*not \["gpu"\]/);
  const { code, stderr } = await box.quiver("worker", "--queue", "redis://127.0.0.1", "--label", "a:b");
  assert.deepEqual([code, /--label takes up to 40 .* not "a:b"/.test(stderr)], [2, true]);
});

testNeeding(
  "Redis, and a Python named by QUIVER_TEST_PYTHON",
  PYTHON && isOnPath("redis-server"),
  "a labelled stage is cached by the programs of its workers, which the run's machine need not have",
  async () => {
    await using cluster = await startCluster({ "one.py": "def run():\n    return 1\n" });
    const worker = cluster.machine({}, { QUIVER_PYTHON: PYTHON });
    const installed = cluster.machine();
    worker.env.PATH = `${installed.path("bin")}:${Deno.env.get("PATH")}`;
    const install = (word: string) =>
      Deno.chmodSync(installed.write("bin/only-there", `#!/bin/sh\necho ${word}\n`), 0o755);
    install("first");
    cluster.box.env.QUIVER_PYTHON = "no-python-here";
    for (const box of [cluster.box, worker]) {
      writeWorkflow(
        box,
        `const one = python({ script: here("one.py"), inputs: {}, output: number });
        const word = command({ inputs: {}, output: text, args: () => ["only-there"], reads: [] });`,
        `return [stage("one", one, {}, { worker: "tools" }), stage("word", word, {}, { worker: "tools" })];`,
      );
    }
    await cluster.startWorker(worker, "--label", "tools");
    const run = async () => {
      const { results, warnings, stages } = await cluster.run("w.ts").document();
      assert.deepEqual(warnings, []);
      return [results, stages.map(({ status, reason }) => reason ?? status)];
    };
    assert.deepEqual(await run(), [[1, "first"], ["no earlier result", "no earlier result"]]);
    install("second");
    assert.deepEqual(await run(), [[1, "second"], [
      "cached",
      `file ${installed.path("bin/only-there")} changed; the program only-there changed`,
    ]]);
  },
);

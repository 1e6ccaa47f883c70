import assert from "node:assert/strict";
import { startCluster } from "../support/cluster.ts";
import { eventually } from "../support/sandbox.ts";
import { testWithServices } from "../support/services.ts";
import { stageOf, workflowText } from "../support/workflows.ts";
import { startServe } from "../ui/support.ts";

const IMPORTS = `import { file, folder } from "quiver";\n`;

/** Each item waits for the file \`go\` on its machine. */
const NIGHTLY = IMPORTS + workflowText(
  `const part = task({ inputs: { n: number }, output: { one: file(), many: folder() },
    async run({ n }, { scratch, log, warn }) {
      log("Holding " + n);
      while (!await Deno.readTextFile("go").catch(() => "")) await new Promise((wake) => setTimeout(wake, 20));
      if (n === 1) warn("A doubt.");
      Deno.mkdirSync(scratch + "/many");
      for (const name of ["/one.txt", "/many/n.txt"]) Deno.writeTextFileSync(scratch + name, String(n));
      return { one: scratch + "/one.txt", many: scratch + "/many" };
    } });
  const add = task({ inputs: { ones: list(file()), manys: list(folder()) }, output: number,
    run: ({ ones, manys }) =>
      [...ones, ...manys.map((one) => one + "/n.txt")].reduce((sum, path) => sum + +Deno.readTextFileSync(path), 0) });`,
  `const parts = stage.eachGroup("parts", [1, 2, 3].map((n) => n * params.times), (stage, n) =>
    stage("part", part, { n }, { limit: { name: "crm", max: 2 } }));
  return stage("add", add, { ones: parts.one, manys: parts.many });`,
  "times: z.number().default(1)",
);

const FOLLOWER = workflowText(
  `const where = task({ inputs: {}, output: value(z.string()), cache: false, run: () => Deno.cwd() });`,
  `return { here: stage("here", where, {}), there: stage("there", where, {}, { worker: "gpu" }) };`,
).replace('name: "test"', 'name: "follower", triggers: [{ after: "test" }]');

testWithServices(["redis"], "the runs that serve starts use the queue in quiver.json", async (t) => {
  await using cluster = await startCluster({ "workflows/test.ts": NIGHTLY, "workflows/follower.ts": FOLLOWER });
  const { box, redis } = cluster;
  const settle = (test: object) => box.write("quiver.json", JSON.stringify({ queue: redis.url, schedules: { test } }));
  settle({});
  const machine = () => cluster.machine({ "quiver.json": "{}" });
  const [doomed, survivor] = await Promise.all([1, 2].map(() => cluster.startWorker(machine(), "--lease", "3s")));
  await using server = await startServe(box);
  const page = async (path: string) => await (await fetch(server.url + path)).text();
  const get = async (path: string) => JSON.parse(await page(`/api${path}`));
  const ended = (id: string) =>
    eventually("the run's end", () => get(`/runs/${id}`).then((run) => run.status !== "running" && run));
  const logOf = async (id: string) => (await get(`/runs/${id}/logs`)).map(({ text }) => text).join("\n");

  await t.step("a scheduled run finishes on two workers while one is killed", async () => {
    settle({ cron: "* * * * * *" });
    const { id } = await eventually("a tick", async () => (await get("/runs?workflow=test"))[0]);
    settle({});
    await eventually("both to work", async () => (await logOf(id)).match(/Holding/g)?.length === 2);
    const { workers } = await eventually(
      "their word",
      () => get("/workers").then((state) => state.workers.every(({ work }) => work.length === 1) && state),
    );
    assert.deepEqual(workers.map(({ name }) => name), [doomed.name, survivor.name].sort());
    assert.deepEqual(workers.map(({ work }) => work[0].stage).sort(), ["parts[1]/part", "parts[2]/part"]);
    assert.match(await page("/workers"), new RegExp(`href="/runs/${id}/stages/parts%5B1%5D%2Fpart"`));

    await doomed.stop("SIGKILL");
    // On both, since the run checks what its worker read.
    for (const one of [box, survivor.box]) one.write("go", "go");
    const run = await ended(id);
    assert.deepEqual([run.trigger, run.status, run.results], ["schedule", "succeeded", 12], run.error);
    assert.deepEqual(run.warnings.map(({ text }) => text), ["A doubt."]);
    assert.match(await logOf(id), new RegExp(`${doomed.name} went silent, so it goes to worker ${survivor.name}`));
  });

  await t.step("a triggered run says that no worker has its label, and goes on when one has", async () => {
    const { waiting: [{ runId, stage, waitsFor }] } = await eventually(
      "a stage to wait",
      () => get("/workers").then((state) => state.waiting.length > 0 && state),
    );
    assert.equal(stage, "there");
    assert.match(waitsFor, /^a worker with the label gpu, as no connected worker has it.* --label gpu$/);
    assert.match(await page("/workers"), /No worker fits this stage/);
    const labelled = await cluster.startWorker(machine(), "--label", "gpu", "--label", "python");
    assert.deepEqual((await ended(runId)).results, { here: box.folder, there: labelled.box.folder });
    const { workers } = await get("/workers");
    assert.deepEqual(workers.find(({ name }) => name === labelled.name).labels, ["gpu", "python"]);
    await labelled.stop("SIGTERM");
  });

  await t.step("a run from the API waits for a Redis that is away, under the last good settings", async () => {
    await fetch(`${server.url}/api/workflows/follower/pause`, { method: "POST" }).then((answer) => answer.text());
    await redis.stop();
    box.write("quiver.json", "{");
    assert.match((await get("/workers")).problem, /^Cannot use the queue at redis:/);
    const body = JSON.stringify({ params: { times: 10 } });
    const { id } = await (await fetch(`${server.url}/api/workflows/test/run`, { method: "POST", body })).json();
    await eventually("the wait", async () => /Redis at/.test(await page(`/runs/${id}/stages/parts%5B10%5D%2Fpart`)));
    await redis.start();
    const run = await ended(id);
    assert.deepEqual([run.results, stageOf(run, "add").status], [120, "ran"]);
    assert.equal((await logOf(id)).match(new RegExp(`Running on worker ${survivor.name}`, "g")).length, 4);
  });
});

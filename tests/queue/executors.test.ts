import assert from "node:assert/strict";
import { statIfPresent } from "../../lib/base/files.ts";
import { listAllFiles } from "../../lib/base/source-files.ts";
import { History } from "../../lib/history/history.ts";
import { eventually, Sandbox, statuses } from "../support/sandbox.ts";
import { testWithServices } from "../support/services.ts";
import { startCluster, Watched } from "../support/cluster.ts";
import { TYPED_CELLS, TYPED_WORKFLOW } from "../support/typed-workflow.ts";
import { FAULTS, GATE, SAVING, TOUR } from "./workflows.ts";

const FILES = {
  "tour.ts": TOUR,
  "faults.ts": FAULTS,
  "gate.ts": GATE,
  "typed.ts": TYPED_WORKFLOW,
  "saving.ts": SAVING,
};
const TOKEN = "tok-3141592653";
const URL_PARAM = "https://ann:pw-2718281828@127.0.0.1/";

function isRunning(pid: number) {
  const { stdout } = new Deno.Command("ps", { args: ["-o", "stat=", "-p", `${pid}`] }).outputSync();
  return /^[^Z]/.test(new TextDecoder().decode(stdout).trim());
}

/** What every executor must do. */
async function runSuite(t: Deno.TestContext, box: Sandbox, run: (...args: string[]) => Watched) {
  Object.assign(box.env, { GREETING: "hello", TOKEN });
  const paths = [box.write("data/a.txt", "2"), box.write("data/b.txt", "40")];

  await t.step("every kind of input and output gets through, with logs and reports, and is then cached", async () => {
    const first = run("tour.ts", "--url", URL_PARAM);
    const { id, results } = await first.document();
    const expected = { paths, sums: [42, 2, 5000], greeting: "hello,,14", home: box.home, length: URL_PARAM.length };
    assert.deepEqual(results, expected, first.said);
    assert.match(first.said, /The token is <secret TOKEN>/);
    const lines = (await box.quiver("logs", id, "add")).stdout.match(/line \d+/g);
    assert.deepEqual(lines, Array.from({ length: 300 }, (_, line) => `line ${line + 1}`));
    using history = new History(box.home);
    const { notes, metrics, warnings, usage } = history.stages(history.run(id)).find(({ name }) => name === "add")!;
    assert.deepEqual({ notes, metrics }, { notes: ["A note."], metrics: { tables: 2 } });
    assert.deepEqual(warnings, [{ text: "A doubt.", kind: "held-model" }]);
    assert.ok(usage!.peakMemoryBytes > 1e6);
    const again = statuses(await run("tour.ts", "--url", URL_PARAM).document());
    assert.deepEqual(Object.keys(again).filter((name) => again[name] !== "cached"), ["effect"]);
  });

  await t.step("a table of any type crosses an edge with every digit", async () => {
    assert.deepEqual((await run("typed.ts").document()).results, { cells: TYPED_CELLS });
  });

  await t.step("what is written to a path lands in the run's folder, and is then cached", async () => {
    await run("saving.ts").document();
    assert.equal(Deno.readTextFileSync(box.path("out/rows.csv")).trim().split(/\s+/).join(), "n,7");
    assert.deepEqual(statuses(await run("saving.ts").document()), { rows: "cached", save: "cached" });
  });

  await t.step("an error, an exit and a timeout each fail one stage, and a retry can succeed", async () => {
    const { stages, results } = await run("faults.ts").document();
    const errors = stages.map(({ error }: { error: string }) => error);
    [/^No good/, /exited with code 3/, /timed out after 200 ms/].forEach((cause, at) =>
      assert.match(errors[at], cause)
    );
    assert.equal(results.flaky, 2);
  });

  await t.step("cancelling ends the task's process", async () => {
    const running = run("gate.ts");
    const [, pid] = await running.says(/Waiting in process (\d+)/);
    assert.ok(isRunning(Number(pid)));
    assert.equal((await running.stop("SIGINT")).code, 130);
    assert.deepEqual(statuses(await running.document()), { gate: "cancelled" });
    await eventually("the process to end", () => !isRunning(Number(pid)));
  });
}

Deno.test("the local pool passes the executor suite", async (t) => {
  using box = new Sandbox();
  for (const [name, text] of Object.entries(FILES)) box.write(name, text);
  await runSuite(t, box, (...args) => new Watched(box.spawn("run", ...args, "--json")));
});

testWithServices(["redis"], "the queue passes the executor suite", async (t) => {
  await using cluster = await startCluster(FILES);
  const commands: string[] = [];
  await cluster.monitor((command) => commands.push(command));
  const machine = cluster.machine({}, { TOKEN, GREETING: "not the run's", UNSET: "set here" });
  const worker = await cluster.startWorker(machine);
  const store = cluster.machine().folder;
  await runSuite(t, cluster.box, (...args) => cluster.run(...args, "--store", store));

  await t.step("the worker did the work, without a history", () => {
    for (const stage of ["files", "read", "add", "greet"]) {
      assert.match(worker.said, new RegExp(`${stage}(\\[.+\\])? of run .*: done`));
    }
    assert.ok(statIfPresent(`${cluster.box.home}/history.db`));
    assert.ok(!statIfPresent(`${machine.home}/history.db`));
  });

  await t.step("no secret reached Redis or the store", () => {
    const seen = [...commands, ...listAllFiles(store, "").map((path) => Deno.readTextFileSync(path))].join();
    assert.match(seen, /The token is <secret TOKEN>/);
    assert.doesNotMatch(seen, /3141592653|2718281828/);
  });

  await t.step("a worker with another value for a secret refuses", async () => {
    cluster.box.env.TOKEN = "another";
    const { stages } = await cluster.run("tour.ts", "--url", "", "--until", "greet").document();
    assert.match(stages[0].error, /refuses it: Its value of the secret TOKEN is not the run's/);
  });
});

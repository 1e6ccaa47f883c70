import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, globSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { isOnPath } from "../../scripts/services/tools.ts";
import { startCluster } from "../support/cluster.ts";
import { testNeeding } from "../support/needs.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { VIEW_ROWS, VIEW_TOTAL, VIEW_WORKFLOW } from "../support/view-workflow.ts";
import { stageOf } from "../support/workflows.ts";
import { TestDashboard } from "../ui/support.ts";

const objects = (box: Sandbox, extension: string) => globSync(`${box.home}/cache/objects/*/*.${extension}`);
const isSame = (a: Uint8Array, b: Uint8Array) => Buffer.from(a).equals(b);

Deno.test("a stage whose output is a view", async (t) => {
  using box = new TestDashboard();
  box.write("w.ts", VIEW_WORKFLOW);
  const run = (...flags: string[]) => box.json("run", "w.ts", ...flags);
  let [whole, bytes] = ["", new Uint8Array()];

  await t.step("copies only its new column, until a path is given out", async () => {
    assert.equal((await box.quiver("run", "w.ts")).code, 0);
    assert.deepEqual([objects(box, "view").length, objects(box, "arrow").length], [1, 2]);
    const [{ id }] = box.history.runs({});
    assert.match(await box.page(`/runs/${id}/stages/kept`), /view · 99,000 rows/);
    assert.equal((await box.page(`/runs/${id}/stages/kept/output?format=csv`)).split("\n").length, 99_002);
    assert.deepEqual(await box.json("query", id, "select sum(n)::double as n from kept"), [{ n: VIEW_TOTAL[0] }]);
    assert.equal(objects(box, "arrow").length, 2);
    const shown = await box.json("show", id);
    assert.deepEqual(shown.results.total, VIEW_TOTAL);
    bytes = Deno.readFileSync(whole = stageOf(shown, "kept").output);
    assert.ok(isSame(bytes, Deno.readFileSync(stageOf(await run("--no-view"), "kept").output)));
    assert.equal(objects(box, "view").length, 1);

    for (const route of [`/api/runs/${id}`, `/api/runs/${id}/stages/kept`]) {
      Deno.removeSync(whole);
      assert.ok((await box.page(route)).includes(whole) && isSame(Deno.readFileSync(whole), bytes));
    }
    Deno.removeSync(whole);
    assert.ok(isSame(await (await box.request(`/runs/${id}/stages/kept/output`)).bytes(), bytes));
  });

  await t.step("has its whole copy made again if that is altered, also for the results", async () => {
    Deno.writeFileSync(whole, bytes.toReversed());
    assert.equal((await box.quiver("run", "w.ts", "--returns-table")).code, 0);
    assert.deepEqual(box.history.runs({})[0].results, {
      total: VIEW_TOTAL,
      kept: { path: whole, rows: 0.9 * VIEW_ROWS },
    });
    assert.ok(isSame(Deno.readFileSync(whole), bytes));
  });

  await t.step("has a path for one run only, so a result that holds it is not cached", async () => {
    const [first, second] = [await run("--returns-path"), await run("--returns-path")];
    assert.match(stageOf(first, "where").notes[0], /lasts only for this run/);
    assert.deepEqual(statuses(second), { make: "cached", kept: "cached", where: "ran" });
    await run("--returns-path", "--no-view");
    assert.equal(statuses(await run("--returns-path", "--no-view")).where, "cached");
  });

  await t.step("is not copied from an altered file, even by a rerun that takes it over", async () => {
    assert.equal((await box.quiver("run", "w.ts", "--is-effect")).code, 0);
    const [own] = box.history.stages(box.history.runs({})[0])[1].outputs![""].bases!.slice(-1);
    const [path] = objects(box, "arrow").filter((path) => path.includes(own.hash));
    Deno.writeFileSync(path, Deno.readFileSync(path).fill(7, 5000, 6000));
    Deno.removeSync(whole);
    const continued = await box.json("rerun", "last");
    assert.equal(existsSync(whole), false);
    assert.deepEqual(continued.warnings, [{ stage: "kept", ...stageOf(continued, "kept").warnings[0] }]);
    assert.match(continued.warnings[0].text, /A file that holds its cells was altered/);
    const download = await box.request(`/runs/${continued.id}/stages/kept/output`);
    assert.match(await download.text(), /A file that holds its cells was altered/);
  });

  await t.step("runs again if a file that it refers to is altered", async () => {
    const again = await run("--salt", "1");
    assert.deepEqual(statuses(again), { make: "cached", kept: "ran", total: "ran" });
    assert.deepEqual([stageOf(again, "kept").reason, again.results.total], [
      "its cached output was altered",
      VIEW_TOTAL,
    ]);
  });

  await t.step("keeps those files from collection, and its copy goes with it", async () => {
    const index = new DatabaseSync(`${box.home}/cache/index.db`);
    index.exec(`UPDATE entries SET used_at = 0 WHERE outputs NOT LIKE '%"bases"%'`);
    index.close();
    await box.json("gc", "--older-than", "1d");
    assert.deepEqual([objects(box, "json").length, objects(box, "arrow").length], [0, 3]);
    assert.deepEqual(await box.json("query", "last", "select sum(n)::double as n from kept"), [{ n: VIEW_TOTAL[0] }]);
    await box.json("gc", "--max-size", "1");
    assert.deepEqual(objects(box, "*"), []);
    assert.equal(stageOf(await box.json("show", "last"), "kept").output, whole);
    assert.match((await box.quiver("query", "last", "from kept")).stderr, /was removed from the cache/);
  });
});

Deno.test("a view comes from a shared cache with its files", async () => {
  using store = new Sandbox(), author = new Sandbox(), reader = new Sandbox();
  for (const box of [author, reader]) {
    box.write("w.ts", VIEW_WORKFLOW);
    box.env = { QUIVER_SHARED_CACHE: store.folder };
  }
  await author.json("run", "w.ts");
  const run = await reader.json("run", "w.ts", "--salt", "1");
  assert.deepEqual([statuses(run), run.results.total], [{ make: "cached", kept: "cached", total: "ran" }, VIEW_TOTAL]);
  assert.equal(objects(reader, "view").length, 1);
});

testNeeding("Redis", isOnPath("redis-server"), "a view is made on one worker, and read on another", async () => {
  await using cluster = await startCluster({ "w.ts": VIEW_WORKFLOW });
  const first = await cluster.startWorker();
  await cluster.run("w.ts", "--until", "kept").document();
  await first.stop("SIGTERM");
  const second = await cluster.startWorker();
  const run = await cluster.run("w.ts").document();
  assert.deepEqual([statuses(run), run.results.total], [{ make: "cached", kept: "cached", total: "ran" }, VIEW_TOTAL]);
  assert.deepEqual([cluster.box, first.box, second.box].map((box) => objects(box, "view").length), [1, 1, 1]);
});

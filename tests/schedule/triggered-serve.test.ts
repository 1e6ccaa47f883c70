import assert from "node:assert/strict";
import { join } from "node:path";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { History } from "../../lib/history/history.ts";
import { isIdleExample } from "../../lib/schedule/settings.ts";
import { TickLog } from "../../lib/schedule/tick-log.ts";
import { EventLog } from "../../lib/schedule/triggers/event-log.ts";
import { killSchedulers } from "../../scripts/faults/kill-schedulers.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { serving } from "../support/serving.ts";
import { workflowText } from "../support/workflows.ts";

const manual = Deno.readTextFileSync(join(QUIVER_ROOT, "docs/guides/triggers.md"));

const nightly = (word: string) =>
  `import { workflow } from "quiver";
export default workflow({ name: "nightly", schedule: { cron: "*/3 * * * * *" }, build: () => "${word}" });`;

Deno.test("under a real serve in a user's project", async (t) => {
  using box = new Sandbox();
  const told: string[] = [];
  await using hook = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { event, runId } = await request.json();
    told.push(`${event} ${runId}`);
    return new Response();
  });
  box.write("quiver.json", JSON.stringify({ webhook: `http://127.0.0.1:${hook.addr.port}` }));
  const waiting = `stage("s", task({ inputs: {}, output: number, run: () => until("go").then(() => 1) }), {});`;
  box.write("workflows/test.ts", workflowText("", waiting).replace("params:", `deadline: "1s", params:`));
  for (const [, text, name] of manual.matchAll(/^```ts\n(\/\/ (\S+)\n[^]*?)^```/gm)) {
    box.write(`workflows/${name}`, text);
  }
  box.write("drop/fines.csv", "County,Fine\nK,50\nQ,115\n");
  using history = new History(box.home);
  using ticks = new TickLog(box.home);
  await using server = await serving(box.spawn("serve", "--port", "0"));
  const state = async (wanted: string) =>
    (await server.get("/api/workflows")).find(({ name }: { name: string }) => name === wanted);
  const ended = (workflow: string) =>
    eventually(workflow, () => history.runs({ workflow }).find(({ endedAt }) => endedAt));

  await t.step("the manual's report follows its workflow, with the table unchanged", async () => {
    await eventually("the trigger", () => new EventLog(ticks.database).places("order-report").size);
    const { id } = await box.json("run", "orders");
    const report = await server.get(`/api/runs/${(await ended("order-report")).id}`);
    assert.deepEqual([report.error, report.results], [null, ["007: 30 EUR", "012: 12 EUR"]]);
    assert.deepEqual([report.trigger, report.cause], ["workflow", { workflow: "orders", runId: id }]);
    assert.match(await server.page(`/runs/${report.id}`), new RegExp(`started by <a href="/runs/${id}">`));
  });

  await t.step("the manual's drop folder runs its file, and a pause keeps the next waiting", async () => {
    const { results, cause } = await ended("intake");
    assert.deepEqual([results, cause], [{ rows: 2 }, { files: ["drop/fines.csv"] }]);
    await server.post("/api/workflows/intake/pause");
    box.write("drop/<b>.csv", "County,Fine\nK,50\n");
    await eventually("the event", async () => (await state("intake")).triggers.queued === 1);
    assert.match(await server.page("/runs?workflow=intake"), /drop\/&lt;b&gt;\.csv[^]*queued/);
    assert.equal(history.runs({ workflow: "intake" }).length, 1);
    await server.post("/api/workflows/intake/resume");
    await eventually("its run", () => history.count("intake", "succeeded") === 2);
  });

  await t.step("a run from the API that passes its deadline is told of, and so is its end", async () => {
    await eventually("the workflow", () => state("test"));
    const { id } = await server.post("/api/workflows/test/run");
    await eventually("the alarm", () => told.length === 1).finally(() => box.write("go", ""));
    await eventually("the recovery", () => told.length === 2);
    assert.deepEqual(told, [`late ${id}`, `recovery ${id}`]);
    assert.match(await server.page("/metrics"), /^quiver_last_run_success\{workflow="test"\} 1$/m);
  });

  await t.step("a bundled example is scheduled only if the settings name it, or in Quiver's own folder", async () => {
    const { schedule, error } = await eventually("nyc-county", () => state("nyc-county"));
    assert.deepEqual([schedule, error], [null, null]);
    const path = join(QUIVER_ROOT, "workflows/nyc-county.ts");
    assert.equal(isIdleExample(path, "nyc-county", box.folder, { "nyc-county": {} }), false);
    assert.equal(isIdleExample(path, "nyc-county", QUIVER_ROOT, {}), false);
  });

  await t.step("a copy of a workflow's file is an error that names both, and the original goes on", async () => {
    box.write("workflows/job.ts", nightly("original"));
    await ended("nightly");
    for (const file of ["draft", "nightly"]) box.write(`workflows/${file}.ts`, nightly("copy"));
    await eventually("both copies", async () => await state("draft") && await state("nightly (second)"));
    const runs = history.count("nightly", "succeeded");
    await eventually("more runs", () => history.count("nightly", "succeeded") >= runs + 2);
    await server.post("/api/workflows/nightly/pause");
    const listed = (await box.json("list")).filter(({ error }: { error: string }) => error);
    assert.deepEqual(listed.map(({ name }: { name: string }) => name), ["draft", "nightly"]);
    for (const { error } of [listed[0], await state("draft")]) assert.match(error, /draft\.ts declares .*job\.ts/);
    await eventually("the last run", () => history.count("nightly", "running") === 0);
    assert.deepEqual(
      new Set(history.runs({ workflow: "nightly" }).map(({ results }) => results)),
      new Set(["original"]),
    );
  });
});

Deno.test("two schedulers that are killed at random start each event's run once", async () => {
  assert.equal((await killSchedulers(8, 1)).runs, 8);
});

import assert from "node:assert/strict";
import { join } from "node:path";
import { table } from "quiver";
import { sql } from "quiver/tasks";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { reasons, writeWorkflow } from "../languages/support.ts";
import { statuses } from "../support/sandbox.ts";
import type { TestCluster } from "../support/spark.ts";
import { TaskRunner } from "../support/task-runner.ts";

const BUILD = `
  const { spark, orders, work, least } = params;
  const keep = sql({ spark, inputs: { orders: sparkFiles(), least: number }, output: sparkFiles({ saveIn: work }),
    query: "select id, cast(net as int) as net from orders where net >= $least" });
  const add = sql({ spark, inputs: { kept: sparkFiles() }, output: table({ ids: "string" }),
    query: "select concat_ws(' ', sort_array(collect_list(id))) as ids from kept" });
  const first = task({ inputs: { rows: table() }, output: text, run: ({ rows }) => rows.rows()[0].ids });
  const direct = sql({ spark, inputs: {}, output: table(), query: "select (select count(*) from text.\`" + orders + "/a.csv\`) as n" });
  stage("direct", direct, {});
  return stage("first", first, { rows: stage("add", add, { kept: stage("keep", keep, { orders, least }) }) });`;

export async function runSteps(t: Deno.TestContext, { url: spark, own }: TestCluster) {
  using box = new TaskRunner();

  await t.step("a result stays on the cluster, and is reused until the files there change", async () => {
    const params = "spark: z.string(), orders: z.string(), work: z.string(), least: z.number().default(5)";
    writeWorkflow(box, 'import { sparkFiles } from "quiver/tasks";', BUILD, params);
    box.write("orders/a.csv", "id,net\n007,10\n8,1\n");
    const run = (command = "run") =>
      box.json(command, "w.ts", "--spark", spark, "--orders", box.path("orders"), "--work", box.path("work"));
    assert.equal((await run()).results, "007");

    const again = await run();
    assert.deepEqual(
      statuses(again),
      { direct: "ran", keep: "cached", add: "cached", first: "cached" },
      JSON.stringify(reasons(again)),
    );
    assert.doesNotMatch(JSON.stringify(again), /the network/);
    assert.equal([...Deno.readDirSync(box.path("work"))].length, 1);

    box.write("orders/later/b.csv", "id,net\n9,7\n");
    const added = await run();
    assert.equal(added.results, "007 9");
    assert.match(reasons(added).keep, /the files of .*orders changed/);

    Deno.removeSync(box.path("work"), { recursive: true });
    assert.match(JSON.stringify(await run("plan")), /the files of [^"]*(work|orders)[^"]* changed/);
    if (own) assert.ok(!JSON.stringify(added).includes(own.token));
  });

  await t.step("the manual's workflow adds up the large orders", async () => {
    const [, text] = /```ts\n([^]*?)```/.exec(Deno.readTextFileSync(join(QUIVER_ROOT, "docs/guides/spark.md")))!;
    const orders = box.write("shop-orders.csv", "shop,net\na,100.5\na,200\nb,99\n");
    const flags = ["--spark", spark, "--orders", orders, "--work", box.path("kept")];
    const { id } = await box.json("run", box.write("large-orders.ts", text), ...flags);
    assert.match(
      (await box.quiver("query", id, "select shop || '=' || net from totals")).stdout,
      /^[^b]*a=300\.5[^b]*$/,
    );
  });

  await t.step("progress shows, and cancelling frees the cluster", async () => {
    const stop = new AbortController();
    const totals: (number | undefined)[] = [];
    const progress = (_done: number, total?: number) => (totals.push(total), stop.abort(new Error("cancelled")));
    const context = { signal: stop.signal, progress, scratch: box.folder, log() {} };
    const endless = sql({
      spark,
      inputs: {},
      output: table(),
      query: "select max(hash(id)) from range(0, 1000000000000000, 1, 64)",
    });
    await assert.rejects(async () => await endless.run({}, context as never), /cancelled/);
    assert.equal(totals[0], 64);
    // It would wait behind those tasks for days.
    const next = sql({ spark, inputs: {}, output: table(), query: "select sum(id) as n from range(4)" });
    const result = await next.run({}, { ...context, progress() {}, signal: AbortSignal.timeout(180_000) } as never);
    assert.deepEqual((await box.table(result, {})).rows(), [{ n: 6n }]);
  });
}

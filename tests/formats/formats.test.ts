import assert from "node:assert/strict";
import { join } from "node:path";
import { Cache } from "../../lib/cache/cache.ts";
import { openTable } from "../../lib/table/table.ts";
import { serving } from "../support/serving.ts";
import {
  assertHolds,
  GENERATIONS,
  openGeneration,
  portable,
  PROJECT_PLACEHOLDER,
  SCORE_BACKLOG,
  writeSettings,
} from "./generation.ts";

const linesOf = (csv: string) => csv.trim().split("\n").slice(1).map((line) => line.split(","));

for (const { name } of Deno.readDirSync(GENERATIONS)) {
  const expected = JSON.parse(Deno.readTextFileSync(join(GENERATIONS, name, "expected.json")));

  Deno.test(`the history and ticks of ${name} open, with every stage, log and chart`, async () => {
    using box = openGeneration(name);
    assert.equal((await box.json("runs")).length, expected.runs.length);
    for (const { shown, log } of expected.runs) {
      assertHolds(portable(box, await box.json("show", shown.id)), shown);
      assertHolds(portable(box, await box.json("logs", shown.id)), log);
    }
    writeSettings(box, { cron: "@yearly" });
    await using server = await serving(box.spawn("serve", "--port", "0"));
    assertHolds((await server.get("/api/workflows/fruit/ticks")).slice(-expected.ticks.length), expected.ticks);
    const fruit = (await server.get("/api/workflows")).find(({ name }: { name: string }) => name === "fruit");
    assert.equal(fruit.schedule.paused, true);
    const { charts } = await server.get(`/api/runs/${expected.runs.at(-1).shown.id}/stages/count`);
    assertHolds(charts, [{ title: "Fruit", series: [{ values: [12] }] }]);
  });

  Deno.test(`the cache of ${name} opens: its entries are intact, its table reads, and runs go on from it`, async () => {
    using box = openGeneration(name);
    {
      using cache = new Cache(box.home);
      const keys = cache.index.all<{ key: string }>("SELECT key FROM entries");
      assert.ok(keys.length >= 2);
      for (const { key } of keys) assert.equal((await cache.lookUp(key)).found, "intact");
    }
    const cells = linesOf(box.read("synthetic-fruit.csv"));
    const table = await openTable(expected.table.replace(PROJECT_PLACEHOLDER, box.folder));
    assert.deepEqual(
      [...table.rows()].map((row) => Object.values(row)),
      cells.map(([id, colour, grams, picked, ripe, price, kind]) => [
        ...[id, colour, grams ? Number(grams) : null, new Date(picked), ripe === "true", Number(price), kind],
      ]),
    );
    // Quiver's own code is in the keys, so a later release may run a stage again, but it knows what came before.
    const { stages, results } = await box.json("run", "fruit");
    const firstReason = expected.runs.at(-1).shown.stages[0].reason;
    for (const { reason } of stages) assert.notEqual(reason, firstReason);
    assert.deepEqual(results, { rows: cells.length });
  });

  Deno.test(`runs of ${name} are rerun with their params and tick, though the project has moved`, async () => {
    using box = openGeneration(name);
    const runs = expected.runs.map(({ shown }: { shown: object }) => shown);
    const scheduled = runs.find(({ tick }: { tick?: string }) => tick);
    const { id, params, tick, results } = scheduled;
    assertHolds(await box.json("rerun", id, "count"), { status: "succeeded", rerunOf: id, params, tick, results });

    const failed = runs.find(({ status }: { status: string }) => status === "failed");
    assertHolds(JSON.parse((await box.quiver("rerun", failed.id, "--json")).stdout), { error: failed.error });
    box.write("workflows/fruit.ts", box.read("workflows/fruit.ts").replace("if (fail)", "if (!fail)"));
    assertHolds(await box.json("rerun", failed.id), { rerunOf: failed.id, params: failed.params, results });
  });

  Deno.test(`the models of ${name} are listed, and predict what they did then`, async () => {
    using box = openGeneration(name);
    assertHolds(await box.json("models"), expected.models);
    for (const { name: model } of expected.models) {
      assert.equal(expected.predictions[model].length, 12);
      const { predictions } = await box.json("predict", model, "synthetic-fruit.csv");
      assertHolds(predictions, expected.predictions[model], model);
    }
  });

  Deno.test(`scoring goes on from the checkpoint of ${name}, through the rest of its log`, async () => {
    using box = openGeneration(name);
    const exported = async () => {
      await box.json("run", "score-stream", "--model", "forest", "--export", "out");
      return linesOf(box.read("out/predictions.csv"));
    };
    const once = expected.predictions.forest.map(({ id, prediction }: Record<string, string>) => [id, prediction]);
    const before = await exported();
    assert.deepEqual(before.map((row) => row.slice(0, 2)).sort(), once.toSorted());
    await box.json(...SCORE_BACKLOG);
    const after = await exported();
    assert.deepEqual(after.slice(0, before.length), before);
    assert.deepEqual(after.slice(before.length).map((row) => row.slice(0, 2)).sort(), once.toSorted());
  });
}

/** Writes a new generation of the stored formats: `deno run -A tests/formats/generate.ts <name>`. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, existsSync, globSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { serving } from "../support/serving.ts";
import { GENERATIONS, portable, PROJECT_PLACEHOLDER, SCORE_BACKLOG, writeSettings } from "./generation.ts";
import { FRUIT_WORKFLOW, MODELS, PUBLISH_WORKFLOW, syntheticFruit, TRAIN_WORKFLOW } from "./workflows.ts";

const [name] = Deno.args;
assert.ok(name && !existsSync(join(GENERATIONS, name)), "Name a generation that does not exist yet, such as 0.2.0.");

using box = new Sandbox();
box.write("synthetic-fruit.csv", syntheticFruit(12));
box.write("workflows/fruit.ts", FRUIT_WORKFLOW);

// Only the models are kept of the training, whose many stages would make the fixture large.
using training = new Sandbox();
training.write("synthetic-fruit.csv", syntheticFruit(150));
await training.json("run", training.write("train.ts", TRAIN_WORKFLOW));
cpSync(join(training.home, "models"), join(box.home, "models"), { recursive: true });

const table = (await box.json("run", "fruit")).stages[0].output;
assert.equal((await box.quiver("run", "fruit", "--fail")).code, 1);

// The checkpoint lies halfway through the log.
const publish = box.write("publish.ts", PUBLISH_WORKFLOW);
await box.json("run", publish);
await box.json(...SCORE_BACKLOG);
await box.json("run", publish);

async function scheduledTicks() {
  writeSettings(box, { cron: "*/5 * * * * *" });
  await using server = await serving(box.spawn("serve", "--port", "0"));
  await eventually("a tick", async () => (await server.get("/api/runs"))[0].trigger === "schedule");
  await server.post("/api/workflows/fruit/pause");
  return await eventually("the runs of the ticks", async () => {
    const ticks: { outcome: string; runId: string | null }[] = await server.get("/api/workflows/fruit/ticks");
    const ended = (await server.get("/api/runs?status=succeeded")).map(({ id }: { id: string }) => id);
    return ticks.every(({ runId }) => !runId || ended.includes(runId)) && ticks;
  });
}

const ticks = await scheduledTicks();
const runs = [];
for (const { id } of await box.json("runs")) {
  runs.push({ shown: await box.json("show", id), log: await box.json("logs", id) });
}
const predictions: Record<string, unknown> = {};
for (const model of Object.keys(MODELS)) {
  predictions[model] = (await box.json("predict", model, "synthetic-fruit.csv")).predictions;
}
const expected = { table, runs, ticks, models: await box.json("models"), predictions };
box.write("expected.json", `${JSON.stringify(portable(box, expected), null, 1).replaceAll(QUIVER_ROOT, "/quiver/")}\n`);

function removePathsFrom(path: string) {
  using database = new DatabaseSync(path);
  const columns = database.prepare(
    `SELECT t.name AS tab, c.name AS col FROM sqlite_schema t, pragma_table_info(t.name) c
     WHERE t.type = 'table' AND c.type = 'TEXT'`,
  ).all();
  for (const { tab, col } of columns) {
    const replace = database.prepare(
      `UPDATE "${tab}" SET "${col}" = replace("${col}", ?1, ?2) WHERE instr("${col}", ?1)`,
    );
    replace.run(box.folder, PROJECT_PLACEHOLDER);
    replace.run(QUIVER_ROOT, "/quiver/");
  }
  database.exec("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
}

Deno.renameSync(box.home, box.path("home"));
for (const path of globSync("home/**/*.{db,sqlite}", { cwd: box.folder })) removePathsFrom(box.path(path));
const KEPT = ["home/**/*.{db,sqlite,arrow,json,model}", "workflows/*", "synthetic-fruit.csv", "expected.json"];
const files = globSync(KEPT, { cwd: box.folder });
for (const file of files) {
  const bytes = Buffer.from(Deno.readFileSync(box.path(file)));
  assert.ok(![box.folder, training.folder, QUIVER_ROOT].some((path) => bytes.includes(path)), `${file} holds a path.`);
}
for (const file of files) cpSync(box.path(file), join(GENERATIONS, name, file));

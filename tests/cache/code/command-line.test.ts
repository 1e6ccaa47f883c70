import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { entriesOf } from "../../../lib/base/files.ts";
import { denoConfigPath, modulePath } from "../../../lib/base/installation.ts";
import { finished, Sandbox, statuses } from "../../support/sandbox.ts";
import { IMPORTS, PORTS, returning, wiring } from "./project.ts";

Deno.test("an edit that keeps a helper's size and time reruns its stage, and plan names the helper first", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    `${IMPORTS} import { parseTime } from "./time.ts";
    const t = task({ ${PORTS}, run: () => parseTime() }), other = task({ ${PORTS}, run: () => 0 });
    export default workflow({ name: "w", build: (stage) => ({ t: stage("t", t, {}), other: stage("other", other, {}) }) });`,
  );
  const writeHelper = (k: number) =>
    Deno.utimeSync(box.write("time.ts", `export const parseTime = (): number => ${k};`), 1e9, 1e9);
  writeHelper(1);
  assert.equal((await box.quiver("run", "w.ts")).stderr.match(/debugger|inspector/i), null);
  writeHelper(2);
  const reason = "`parseTime` in time.ts changed";
  assert.equal((await box.json("plan", "w.ts")).stages[0].reason, reason);
  const run = await box.json("run", "w.ts");
  assert.deepEqual([run.results.t, run.stages[0].reason, statuses(run).other], [2, reason, "cached"]);

  // Outlines that are damaged, even so that they still parse, are made again.
  const folder = join(box.home, "cache", "code");
  const path = join(folder, entriesOf(folder)[0].name);
  Deno.writeTextFileSync(path, Deno.readTextFileSync(path).replaceAll('"name":"parseTime"', '"name":"parseTimo"'));
  assert.deepEqual(statuses(await box.json("run", "w.ts")), { t: "cached", other: "cached" });
});

Deno.test("a variable read on load is in the key, wherever its value went, and is never stored", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    `${IMPORTS} const token = Deno.env.get("TOKEN"); Object.assign(globalThis, { mode: process.env.MODE });
    const direct = task({ ${PORTS}, run: () => token.length }), global = task({ ${PORTS}, run: () => mode });
    const late = task({ ${PORTS}, run: async () => (await import("./late.ts")).rate });
    export default workflow({ name: "w", build: (stage) => [stage("direct", direct, {}), stage("global", global, {}), stage("late", late, {})] });`,
  );
  box.write("late.ts", `export const rate = Deno.env.get("RATE");`);
  box.env = { TOKEN: "swordfish", MODE: "a", RATE: "1" };
  await box.json("run", "w.ts", "--jobs", "1");
  box.env = { TOKEN: "swordfishes", MODE: "a", RATE: "2" };
  assert.deepEqual(statuses(await box.json("run", "w.ts", "--jobs", "1")), {
    direct: "ran",
    global: "cached",
    late: "ran",
  });
  box.env.MODE = "b";
  assert.deepEqual((await box.json("run", "w.ts", "--jobs", "1")).results, [11, "b", "2"]);
  for (const folder of [join(box.home, "cache"), join(box.home, "cache", "code")]) {
    for (const { name } of entriesOf(folder).filter(({ isFile }) => isFile)) {
      assert.doesNotMatch(Deno.readTextFileSync(join(folder, name)), /swordfish/);
    }
  }
});

Deno.test("a task that uses dates reruns in another time zone", async () => {
  using box = new Sandbox();
  box.write("w.ts", returning("new Date(0).getHours()"));
  box.env = { TZ: "UTC" };
  await box.json("run", "w.ts");
  box.env = { TZ: "Asia/Tokyo" };
  assert.equal((await box.json("plan", "w.ts")).stages[0].reason, "the time zone changed");
});

Deno.test("without the inspector, tasks are keyed on all the code, the params, the tick and their place", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    wiring(`const make = (k) => task({ ${PORTS}, run: () => k }), t = make(1);`, `stage("u", make(2), {});`),
  );
  const url = (name: string) => JSON.stringify(pathToFileURL(modulePath(name)));
  const script = box.write(
    "print.ts",
    `import { Session } from "node:inspector/promises"; import workflow from "./w.ts";
    import { fingerprintTasks } from ${url("lib/cache/code/mod")}; import { buildGraph } from ${
      url("lib/dag/wiring/graph")
    };
    Session.prototype.connect = () => { throw new Error("No inspector"); };
    const tasks = [...buildGraph(workflow, {}, {}).stages.values()].map(({ task }) => task);
    for (const given of [{ params: {} }, { params: {} }, { params: { k: 1 } }, { params: {}, tick: "2030" }]) {
      const all = await fingerprintTasks(import.meta.dirname + "/w.ts", tasks, { cacheFolder: import.meta.dirname, ...given });
      for (const { parts } of all.values()) console.log(JSON.stringify(parts));
    }
    Deno.exit();`,
  );
  const args = ["run", "-A", "--config", denoConfigPath(), script];
  const { stdout, stderr } = await finished(
    new Deno.Command(Deno.execPath(), { args, stdout: "piped", stderr: "piped" }).spawn(),
  );
  const lines = stdout.trim().split("\n");
  assert.deepEqual([lines.length, new Set(lines).size], [8, 6], stderr);
  assert.deepEqual(lines.slice(0, 2), lines.slice(2, 4));
  assert.match(lines[0], /`make` in w\.ts/);
});

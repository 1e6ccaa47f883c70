import assert from "node:assert/strict";
import { eventually, finished, Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";
import { statIfPresent } from "../../lib/base/files.ts";

const CHAIN = workflowText(
  `const read = task({ inputs: { file: source() }, output: number, env: ["BONUS"],
    run: ({ file }) => Deno.readTextFileSync(file).trim().split("1").length - 1 + Number(Deno.env.get("BONUS") ?? 0) });
  const scale = task({ inputs: { x: number, options: value(z.object({ by: z.number() })) }, output: number,
    run: ({ x, options }) => x * options.by });`,
  `return stage("scale", scale, { x: stage("read", read, { file: "in.txt" }), options: { by: params.maxDepth } });`,
  "maxDepth: z.number().default(10)",
);

function chain() {
  const box = new Sandbox();
  box.write("w.ts", CHAIN);
  box.write("in.txt", "11");
  return box;
}

function actions(plan: { stages: Record<string, string>[] }) {
  return plan.stages.map(({ name, action, reason }) => `${name} ${action}: ${reason}`);
}

Deno.test("plan gives the reasons that the run then records, and runs nothing", async () => {
  using box = chain();
  await box.json("run", "w.ts");
  assert.deepEqual(actions(await box.json("plan", "w.ts", "--max-depth", "12")), [
    "read cached: null",
    "scale run: param `maxDepth` 10 → 12",
  ]);
  box.env = { BONUS: "1" };
  assert.deepEqual(actions(await box.json("plan", "w.ts")), [
    "read run: environment variable BONUS changed",
    "scale maybe: if the output of read changes",
  ]);
  assert.equal((await box.json("runs")).length, 1);
  const run = await box.json("run", "w.ts");
  assert.equal(stageOf(run, "read").reason, "environment variable BONUS changed");
  assert.equal(stageOf(run, "scale").reason, "input `x` from read changed");
  assert.equal(run.results, 30);
});

Deno.test("a stage that reruns to the same output leaves those below it cached", async () => {
  using box = chain();
  await box.json("run", "w.ts");
  box.write("in.txt", "1 1");
  assert.deepEqual(statuses(await box.json("run", "w.ts")), { read: "ran", scale: "cached" });
  assert.deepEqual(statuses(await box.json("run", "w.ts", "--force", "read")), { read: "ran", scale: "cached" });
  assert.deepEqual(statuses(await box.json("run", "w.ts", "--until", "read", "--max-depth", "3")), { read: "cached" });
});

Deno.test("an edit that keeps size and modification time is noticed, and a touch is not an edit", async () => {
  using box = chain();
  const save = (start: string) => Deno.utimeSync(box.write("in.txt", start.padEnd(50_000)), 1e9, 1e9);
  save("11");
  // Old enough for its hash to be remembered.
  await new Promise((wake) => setTimeout(wake, 1100));
  assert.equal((await box.json("run", "w.ts")).results, 20);
  save("10");
  assert.equal((await box.json("run", "w.ts")).results, 10);
  save("00");
  assert.equal((await box.json("run", "w.ts")).results, 0);
  Deno.utimeSync(box.path("in.txt"), 2e9, 2e9);
  assert.deepEqual(statuses(await box.json("run", "w.ts")), { read: "cached", scale: "cached" });
});

Deno.test("a missing, truncated or altered output is recomputed", async () => {
  using box = chain();
  const { output } = stageOf(await box.json("run", "w.ts"), "read");
  const damages = [
    () => Deno.removeSync(output),
    () => Deno.truncateSync(output),
    () => Deno.writeTextFileSync(output, "7"),
  ];
  for (const [index, damage] of damages.entries()) {
    damage();
    const run = await box.json("run", "w.ts", "--max-depth", String(index + 1));
    assert.match(stageOf(run, "read").reason, /cached output was (missing|altered)/);
    assert.equal(run.results, 2 * (index + 1));
  }
});

Deno.test("moving the project keeps the cache, except for an output that names the old place", async () => {
  using box = new Sandbox();
  using moved = new Sandbox();
  box.write("in.txt", "abc");
  box.write(
    "w.ts",
    workflowText(
      `const size = task({ inputs: { file: source() }, output: number, run: ({ file }) => Deno.statSync(file).size });
       const place = task({ inputs: { file: source() }, output: value(z.string()), run: ({ file }) => file });
       const beside = task({ inputs: {}, output: value(z.string()), run: () => import.meta.dirname + "/in.txt" });`,
      `stage("size", size, { file: "in.txt" }); return [stage("place", place, { file: "in.txt" }), stage("beside", beside, {})];`,
    ),
  );
  await box.json("run", "w.ts");
  assert.deepEqual(statuses(await box.json("run", "w.ts")), { size: "cached", place: "cached", beside: "cached" });
  for (const name of ["in.txt", "w.ts", ".quiver"]) Deno.renameSync(box.path(name), moved.path(name));
  const run = await moved.json("run", "w.ts");
  assert.deepEqual(statuses(run), { size: "cached", place: "ran", beside: "ran" });
  assert.deepEqual(run.results, [moved.path("in.txt"), moved.path("in.txt")]);
});

for (const edited of ["helper.ts", "in.txt"]) {
  Deno.test(`a result is not stored under the old key when ${edited} is edited during the run`, async () => {
    using box = new Sandbox();
    const save = (digit: string) => box.write(edited, edited === "in.txt" ? digit : `export const extra = ${digit};`);
    box.write("in.txt", "0");
    box.write("helper.ts", "export const extra = 0;");
    box.write(
      "w.ts",
      workflowText(
        `const slow = task({ inputs: { file: source() }, output: number, async run({ file }) {
          Deno.writeTextFileSync("began", ""); await until("go");
          return +Deno.readTextFileSync(file) + (await import("./helper.ts")).extra;
        } });`,
        `return stage("slow", slow, { file: "in.txt" });`,
      ),
    );
    const child = box.spawn("run", "w.ts");
    await eventually("the stage", () => statIfPresent(box.path("began")));
    save("5");
    box.write("go", "");
    assert.match((await finished(child)).stderr, /changed during the run, so this result is not cached/);
    save("0");
    assert.equal((await box.json("run", "w.ts")).results, 0);
  });
}

const WAITING = workflowText(
  `const first = task({ inputs: { n: number }, output: number, run: ({ n }) => n });
  const slow = task({ inputs: { n: number }, output: number,
    async run({ n }) { Deno.writeTextFileSync("began", "x", { append: true }); await until("go"); return n + 1; } });
  const last = task({ inputs: { a: number, b: number }, output: number, run: ({ a, b }) => a + b });`,
  `const a = stage("first", first, { n: params.n }); return stage("last", last, { a, b: stage("slow", slow, { n: a }) });`,
  "n: z.number().default(1)",
);

Deno.test("two runs at once compute a common stage once", async () => {
  using box = new Sandbox();
  box.write("w.ts", WAITING);
  const children = [box.spawn("run", "w.ts", "--json"), box.spawn("run", "w.ts", "--json")];
  await eventually("both runs", async () => statIfPresent(box.path("began")) && (await box.json("runs")).length === 2);
  box.write("go", "");
  const runs = (await Promise.all(children.map(finished))).map(({ stdout }) => JSON.parse(stdout));
  assert.deepEqual(runs.map(({ results }) => results), [3, 3]);
  assert.deepEqual(runs.map((run) => statuses(run).slow).sort(), ["cached", "ran"]);
  assert.equal(box.read("began"), "x");
});

Deno.test("gc spares what a live run needs, and a dry run removes nothing", async () => {
  using box = new Sandbox();
  box.write("w.ts", WAITING);
  const old = stageOf(await box.json("run", "w.ts", "--n", "700", "--until", "first"), "first").output;
  const child = box.spawn("run", "w.ts", "--json");
  await eventually("the stage", () => statIfPresent(box.path("began")));
  assert.equal((await box.json("gc")).removed.files, 0);
  assert.deepEqual((await box.json("gc", "--max-size", "0", "--dry-run")).removed, { entries: 1, files: 1, bytes: 3 });
  assert.ok(statIfPresent(old));
  await box.json("gc", "--older-than", "0s");
  assert.ok(!statIfPresent(old));
  box.write("go", "");
  assert.equal(JSON.parse((await finished(child)).stdout).results, 3);
  assert.deepEqual((await box.json("gc", "--max-size", "2B")).kept, { entries: 2, files: 2, bytes: 2 });
});

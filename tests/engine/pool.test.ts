import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

Deno.test("after trivial stages, two that wait for each other still get a worker each, with an empty scratch", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const add = task({ inputs: { n: number }, output: number, run({ n }, { scratch }) {
        const found = [...Deno.readDirSync(scratch)].length;
        if (n % 2) Deno.removeSync(scratch); else Deno.writeTextFileSync(scratch + "/left", "");
        return n + 1 + 100 * found; } });
      const meet = task({ inputs: { n: number, me: number }, output: number, async run({ n, me }) {
        Deno.writeTextFileSync("here-" + me, ""); await until("here-" + (1 - me)); return n; } });`,
      `let n = 0;
      for (let at = 0; at < 20; at++) n = stage("add" + at, add, { n });
      return [0, 1].map((me) => stage("meet" + me, meet, { n, me }));`,
    ),
  );
  assert.deepEqual((await box.json("run", "w.ts", "--jobs", "2")).results, [20, 20]);
});

Deno.test("a workflow that ends its worker as it loads fails the stage, with the cause and the log", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `if (Deno.env.has("QUIVER_TETHER")) { console.log("leaving"); Deno.exit(7); }
      const one = task({ inputs: {}, output: number, run: () => 1 });`,
      `stage("one", one, {});`,
    ),
  );
  assert.match((await box.quiver("run", "w.ts")).stderr, /leaving[^]*exited with code 7/);
});

Deno.test("items that each wait only briefly for a worker get a second one in the end", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      `const list = task({ inputs: {}, output: value(z.array(z.number())), run: () => [...Array(200).keys()] });
      const work = task({ inputs: { n: number }, output: number, async run() {
        Deno.mkdirSync("pids/" + Deno.pid, { recursive: true });
        if ([...Deno.readDirSync("pids")].length < 2) await new Promise((done) => setTimeout(done, 30));
        return 0; } });`,
      `stage.each("work", work, { n: stage("list", list, {}) }, {}, { cache: false });`,
    ),
  );
  await box.json("run", "w.ts", "--jobs", "2");
  assert.equal([...Deno.readDirSync(box.path("pids"))].length, 2);
});

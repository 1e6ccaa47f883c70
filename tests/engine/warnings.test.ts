import assert from "node:assert/strict";
import { runWorkflow } from "../../lib/engine/run/run-workflow.ts";
import { stageOf, workflowText } from "../support/workflows.ts";
import { TestDashboard } from "../ui/support.ts";

Deno.test("warnings mark a run wherever it shows, also from the cache; a failed attempt's do not", async () => {
  using box = new TestDashboard();
  box.env = { KEY: "hunter2-hunter2" };
  const path = box.write(
    "test.ts",
    workflowText(
      `const doubt = task({ inputs: {}, output: number, secrets: ["KEY"], run(_, { warn }) {
       warn("Few <rows> for " + Deno.env.get("KEY")); warn("Twice"); warn("Twice"); return 1; } });
     const hold = task({ inputs: {}, output: number, run: (_, { warn }) => (warn("Held.", { kind: "held-model" }), 1) });
     const flaky = task({ inputs: {}, output: number, run(_, { warn, attempt }) {
       if (attempt === 1) { warn("Gone"); throw new Error("once"); } return 1; } });`,
      `stage("doubt", doubt, {}); stage("hold", hold, {}); stage("flaky", flaky, {}, { retries: 1, backoff: 0 });`,
    ),
  );
  const expected = [
    { stage: "hold", text: "Held.", kind: "held-model" },
    { stage: "doubt", text: "Few <rows> for <secret KEY>" },
    { stage: "doubt", text: "Twice" },
  ];
  const first = await box.json("run", path);
  assert.deepEqual([first.status, first.warnings], ["succeeded", expected]);
  const { stderr } = await box.quiver("run", path);
  assert.match(stderr, /! doubt: Twice\n! succeeded, model held .*3 cached/);
  assert.match((await box.quiver("runs")).stdout, /succeeded, model held .* Held\./);
  assert.deepEqual((await box.api("/runs/last")).warnings, expected);
  for (const page of ["/", `/runs/${first.id}`]) assert.match(await box.page(page), /badge held[^]*Few &lt;rows&gt;/);
});

Deno.test("each stage has its own CPU time and peak memory, though they share a worker", async () => {
  using box = new TestDashboard();
  const path = box.write(
    "test.ts",
    workflowText(
      `import { cpuUsage } from "node:process";
     const heavy = task({ inputs: {}, output: number, run() {
       const block = new Uint8Array(300e6).fill(1);
       for (const start = cpuUsage(); cpuUsage(start).user < 300e3;);
       return block.length; } });
     const light = task({ inputs: { n: number }, output: number, run: () => 1 });`,
      `stage("light", light, { n: stage("heavy", heavy, {}) });`,
    ),
  );
  const id = await runWorkflow({ path, params: {}, home: box.home, cwd: box.folder, trigger: "manual", jobs: 1 });
  const run = await box.api(`/runs/${id}`);
  const [heavy, light] = [stageOf(run, "heavy"), stageOf(run, "light")];
  assert.ok(heavy.cpuMs >= 300 && light.cpuMs < 200, JSON.stringify(run));
  assert.ok(heavy.peakMemoryBytes > 300e6 && heavy.peakMemoryBytes < 900e6);
  assert.match(await box.page(`/runs/${id}/stages/heavy`), /CPU .* peak memory \d+\.\d MB/);
});

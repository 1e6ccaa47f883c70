import assert from "node:assert/strict";
import { runWithAwait } from "../../scripts/faults/top-level-await.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { stageOf, workflowText } from "../support/workflows.ts";

const DOING = `const doing = (run) => task({ inputs: { n: optional(number) }, output: value(z.any()), run });
  const nap = (ms) => new Promise((wake) => setTimeout(wake, ms));`;

Deno.test("a variable that a stage sets does not reach the next, and one set on load is set once", async () => {
  using box = new Sandbox();
  box.env = { MODE: "prod", GONE: "here", LIST: "a" };
  box.write(".env", "FROM_FILE=1");
  box.write(
    "w.ts",
    workflowText(
      `${DOING} process.env.LIST += ",b";`,
      `let n = stage("set", doing(() => (process.env.MODE = "test", Deno.env.delete("GONE"), 1)), {});
    n = stage("load", doing(() => (process.loadEnvFile(), 1)), { n });
    return stage("get", doing(() => ["MODE", "GONE", "FROM_FILE", "LIST"].map((name) => process.env[name] ?? null)), { n });`,
    ),
  );
  assert.deepEqual((await box.json("run", "w.ts", "--jobs", "1")).results, ["prod", "here", null, "a,b"]);
  assert.equal(statuses(await box.json("run", "w.ts")).get, "cached");
});

Deno.test("a umask that a stage sets does not reach the next", async () => {
  using box = new Sandbox();
  const build = `let n = stage("node", doing(() => process.umask(0o077)), {});
    const first = n = stage("deno", doing(() => Deno.umask(0o070)), { n });
    return [first, stage("get", doing(() => Deno.umask()), { n })];`;
  box.write("w.ts", workflowText(DOING, build));
  assert.deepEqual((await box.json("run", "w.ts", "--jobs", "1")).results, [Deno.umask(), Deno.umask()]);
});

Deno.test("a forgotten promise that rejects fails its own stage", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      DOING,
      `const n = stage("send", doing(() => (nap(200).then(() => { throw new Error("refused"); }), 1)), {});
    stage("below", doing(() => 2), { n });
    stage("write", doing(() => (Deno.writeTextFile("no/such/folder", ""), 1)), {});
    stage("beside", doing(() => nap(400).then(() => 3)), {});`,
    ),
  );
  const run = JSON.parse((await box.quiver("run", "w.ts", "--jobs", "1", "--json")).stdout);
  assert.deepEqual(statuses(run), { send: "failed", below: "skipped", write: "failed", beside: "ran" });
  assert.equal(stageOf(run, "send").error, "refused");
});

Deno.test("one that rejects or throws much later blames no other stage, and takes its own out of the cache", async () => {
  using box = new Sandbox();
  box.write(
    "w.ts",
    workflowText(
      DOING,
      `const n = stage("send", doing(() => {
      const timer = setInterval(() => { if (globalThis.isLate) { globalThis.isLate = false; globalThis.reject(new Error("refused")); throw new Error("thrown"); } }, 5);
      new Promise((_, reject) => globalThis.reject = reject).finally(() => clearInterval(timer));
      return 1;
    }), {}, { timeout: "1500ms" });
    stage("other", doing(async () => { for (globalThis.isLate = true; globalThis.isLate;) await nap(10); await nap(10); return 2; }), { n });`,
    ),
  );
  const run = await box.json("run", "w.ts", "--jobs", "1");
  assert.deepEqual(statuses(run), { send: "ran", other: "ran" });
  assert.deepEqual(
    run.warnings.toSorted((a: { text: string }, b: { text: string }) => a.text.localeCompare(b.text)),
    ["refused", "thrown"].map((why) => ({
      stage: "send",
      text: `Work that it did not await failed after it had ended: ${why}`,
    })),
  );
  assert.equal(stageOf(await box.json("plan", "w.ts"), "send").action, "run");
});

Deno.test("a workflow may await at its top level", async () => {
  assert.deepEqual(await runWithAwait(4), []);
});

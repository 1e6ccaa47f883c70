import assert from "node:assert/strict";
import { bytes, file, folder, list, optional, PermanentError, source, table, task, value } from "quiver";
import { testTask, testWorkflow } from "quiver/testing";
import { z } from "zod";
import { statIfPresent } from "../../lib/base/files.ts";
import { denoConfigPath } from "../../lib/base/installation.ts";
import { exampleIn } from "../support/manual.ts";
import { finished, Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

Deno.test("the manual's tests pass", async () => {
  using box = new Sandbox();
  for (const name of ["tax.ts", "tax.test.ts"]) box.write(name, exampleIn("docs/guides/testing.md", name));
  const args = ["test", "-A", "--no-check", "--config", denoConfigPath(), "tax.test.ts"];
  const io = { stdout: "piped", stderr: "piped", env: { NO_COLOR: "1" } } as const;
  const { stdout, stderr } = await finished(
    new Deno.Command(Deno.execPath(), { args, cwd: box.folder, ...io }).spawn(),
  );
  assert.match(stdout, /ok \| 2 passed/, stdout + stderr);
  assert.equal(statIfPresent(box.home), undefined);
});

Deno.test("testTask passes every kind of port, and gives what the task reported", async () => {
  using box = new Sandbox();
  const every = task({
    inputs: {
      ...{ parts: list(table({ n: "int32" })), blob: bytes(), path: source(), own: file() },
      ...{ scale: value(z.number().default(3)), extra: optional(table()) },
    },
    output: { sizes: value(z.array(z.number())), site: folder() },
    run({ parts, blob, path, own, scale, extra }, { scratch, metric, note, warn }) {
      Deno.renameSync(own, `${scratch}/moved.txt`);
      metric("parts", parts.length);
      note(Deno.readTextFileSync(path));
      if (!extra) warn("No extra.");
      return { sizes: [...parts.map(({ numRows }) => numRows), blob.length, scale], site: scratch };
    },
  });
  const path = box.write("a.txt", "A");
  assert.deepEqual(await testTask(every, { parts: [[{ n: 1 }], []], blob: new Uint8Array(2), path, own: path }), {
    output: { sizes: [1, 0, 2, 3], site: { "moved.txt": new Uint8Array([65]) } },
    ...{ metrics: { parts: 2 }, notes: ["A"], warnings: ["No extra."], charts: [] },
  });
  assert.equal(box.read("a.txt"), "A");
});

Deno.test("testTask refuses what a run would, and passes on the task's own error", async () => {
  const inputs = { rows: table({ n: "int32" }), kind: value(z.string()) };
  const picky = task({
    inputs,
    output: value(z.number()),
    run: ({ kind }) => kind ? NaN : Promise.reject(new RangeError()),
  });
  await assert.rejects(testTask(picky, { rows: [], kind: "" }), RangeError);
  await assert.rejects(testTask(picky, { rows: [], kind: "x" }), /output does not match/);
  await assert.rejects(testTask(picky, { rows: [{ m: 1 }], kind: "" } as never), /Input "rows": .*"n"/);
  await assert.rejects(testTask(picky, { kind: "" } as never), /"rows" is missing/);
  await assert.rejects(testTask(picky, { rows: [], kin: "" } as never), /Did you mean "kind"/);
});

Deno.test("testWorkflow replaces just the named stages, and removes its home", async () => {
  using box = new Sandbox();
  const path = box.write(
    "w.ts",
    workflowText(
      `const size = task({ inputs: { url: source() }, output: number, run: () => 0 });
       const double = task({ inputs: { n: number }, output: number, run: ({ n }, { log }) => (log("doubling"), 2 * n) });`,
      `const far = stage("far", size, { url: "http://127.0.0.1:1/never-fetched" });
       const each = stage.eachGroup("item", [1, 2], (stage, n) => stage("double", double, { n }, { retries: 2 }), { tolerate: 1 });
       return { each, fake: stage("fake", double, { n: far }), real: stage("real", double, { n: far }) };`,
    ),
  );
  const seen: unknown[] = [];
  const run = await testWorkflow(path, {
    replace: {
      far: ({ url }) => (seen.push(url), 5),
      fake: 0,
      "item/double": ({ n }) => n === 1 ? Promise.reject(new PermanentError("no")) : 7,
    },
  });
  {
    using _ = run;
    assert.deepEqual([run.results, seen], [{ each: [7], fake: 0, real: 10 }, ["http://127.0.0.1:1/never-fetched"]]);
    assert.deepEqual([run.statuses["item[1]/double"], run.log("real")[0], await run.output("real")], [
      "failed",
      "doubling",
      10,
    ]);
    await assert.rejects(run.output("item[1]/double"), /\(failed\) has no output: no/);
  }
  assert.equal(statIfPresent(run.home), undefined);
  await assert.rejects(
    testWorkflow(path, { replace: { reel: 1 } }),
    /no stage "reel" to replace\. Did you mean "real"/,
  );
});

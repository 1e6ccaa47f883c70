import assert from "node:assert/strict";
import { compareRuns } from "../../lib/history/comparison.ts";
import { workflowText } from "../support/workflows.ts";
import { linkNamed, TestDashboard } from "./support.ts";

const flow = (limit: number) =>
  workflowText(
    `function check(n) { if (n > ${limit}) throw new Error("too many"); return n; }
     const size = task({ inputs: { file: source() }, output: number,
       run: ({ file }, { metric }) => (metric("bytes", Deno.statSync(file).size), Deno.statSync(file).size) });
     const judge = task({ inputs: { n: number }, output: number, run: ({ n }) => check(n) });
     const steady = task({ inputs: {}, output: number, run: () => 1 });
     const peek = task({ inputs: {}, output: number, run: () => Deno.readTextFileSync("rate.txt").length });`,
    `stage("steady", steady, {}); stage("peek", peek, {});
     return { n: stage("judge", judge, { n: stage("size", size, { file: "in.txt" }) }) };`,
    `note: z.string()`,
  );

Deno.test("a failed run is compared with the last good one: params, code, data, metrics and timings", async () => {
  using box = new TestDashboard();
  box.write("in.txt", "ab");
  box.write("rate.txt", "1");
  const good = await box.json("run", box.write("w.ts", flow(9)), "--note", "<i>");
  assert.equal((await box.request(`/runs/${good.id}/compare`)).status, 404);
  box.record({ status: "failed" });
  box.write("in.txt", "abcde");
  box.write("rate.txt", "22");
  await box.quiver("run", box.write("w.ts", flow(3)), "--note", "later");
  const { code, data } = compareRuns(box.history, box.history.run(good.id), box.history.run("last"));
  assert.deepEqual(code.map(({ text, stages }) => [/check/.test(text), stages]), [[true, ["judge"]]]);
  assert.deepEqual(data, [
    { text: "file rate.txt changed", stages: ["peek"] },
    { text: "input file in.txt changed", stages: ["size"] },
    { text: "input `n` from size changed", stages: ["judge"] },
  ]);
  const page = await box.page(linkNamed(await box.page("/runs/last"), "Compare")!);
  for (const part of [`Before: .*?${good.id}`, "&lt;i&gt;.*?later", "size: bytes.*?\\+3", "too many", " MB"]) {
    assert.match(page, new RegExp(part));
  }

  assert.equal(box.history.forgetBefore(Infinity, 1), 2);
  assert.equal(box.history.database.all("SELECT 1 FROM manifests").length, 4);
});

Deno.test("runs that recorded no manifests say so, and do not pass for unchanged", async () => {
  using box = new TestDashboard();
  for (const key of ["a", "b"]) box.record({ stages: [{ key }] });
  assert.match(await box.page("/runs/last/compare"), /not on record: s0/);
});

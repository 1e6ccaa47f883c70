import assert from "node:assert/strict";
import { readTable } from "quiver";
import { Sandbox } from "../support/sandbox.ts";

const WORKFLOW = `
import { readTable, source, table, task, value, workflow } from "quiver";
import { read, readOptions, readParams } from "quiver/tasks";
import { z } from "zod";

const load = task({
  inputs: { file: source() },
  output: table({ county: "string", fine: "float64" }),
  run: ({ file }) => readTable(file),
});
const total = task({
  inputs: { tickets: table({ fine: "float64" }) },
  output: value(z.number()),
  run: ({ tickets }) => tickets.numbers("fine").reduce((sum, fine) => sum + fine, 0),
});
export default workflow({
  name: "fines",
  params: z.object({ source: z.string(), ...readOptions.shape }),
  build: (stage, params) => ({
    total: stage("total", total, { tickets: stage("load", load, { file: params.source }) }),
    counts: stage("read", read, { source: params.source, options: readParams(params) }).counts,
  }),
});`;

Deno.test("readTable finds and parses the declared columns, and the summary counts what it rejected", async () => {
  using box = new Sandbox();
  box.write("fines.ts", WORKFLOW);
  box.write("fines.csv", "County;Fine\nK;1.200,5\nQ;waived\nR;2\n");
  const { code, stdout, stderr } = await box.quiver("run", "fines.ts", "--source", "fines.csv");
  assert.equal(code, 0, stderr);
  assert.match(stdout + stderr, /Rejected 1 of 3 rows. fines.csv line 3: column "fine" holds "waived"/);
  const { results } = await box.json("run", "fines.ts", "--source", "fines.csv", "--decimal", ",");
  assert.deepEqual(results, { total: 1202.5, counts: { read: 3, rejected: 0 } });
});

Deno.test("what readTable gives is a table to look at, too", async () => {
  using box = new Sandbox();
  const table = await readTable(box.write("fines.csv", "County,Fine\nK,65\n"));
  assert.deepEqual(table.rows(), [{ County: "K", Fine: 65 }]);
  Deno.removeSync(table.path);
});

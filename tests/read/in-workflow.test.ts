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

const TYPED = `
import { readTable, source, table, task, value, workflow } from "quiver";
import { z } from "zod";

const load = task({
  inputs: { file: source() },
  output: table({ amt: "decimal(20,2)" }),
  run: ({ file }) => readTable(file),
});
const last = task({ inputs: { all: table() }, output: table(), run: ({ all }) => all.slice(-1) });
const show = task({ inputs: { all: table() }, output: value(z.unknown()), run: ({ all }) => all.rows() });
const sum = task({ inputs: { all: table({ amt: "decimal(20, 2)" }) }, output: value(z.number()), run: () => 0 });
export default workflow({
  name: "typed",
  params: z.object({ source: z.string() }),
  build(stage, { source }) {
    const all = stage("load", load, { file: source });
    stage("sum", sum, { all });
    return { rows: stage("show", show, { all: stage("last", last, { all }) }) };
  },
});`;

Deno.test("exact values cross edges and come back from the cache, declared or not", async () => {
  using box = new Sandbox();
  box.write("typed.ts", TYPED);
  box.write("in", Deno.readFileSync(new URL("../fixtures/files/long-decimal.parquet", import.meta.url)));
  for (const isCached of [false, true]) {
    const { results, stages } = await box.json("run", "typed.ts", "--source", "in");
    assert.deepEqual(results.rows, [{ amt: "12345678901234567.89", id: "1234567890123456789" }]);
    assert.deepEqual(
      new Set(stages.map((stage: { status: string }) => stage.status === "cached")),
      new Set([isCached]),
    );
  }
});

Deno.test("what readTable gives is a table to look at, too", async () => {
  using box = new Sandbox();
  const table = await readTable(box.write("fines.csv", "County,Fine\nK,65\n"));
  assert.deepEqual(table.rows(), [{ County: "K", Fine: 65 }]);
  Deno.removeSync(table.path);
});

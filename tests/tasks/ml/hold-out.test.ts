import assert from "node:assert/strict";
import { idHasher, NO_HASH } from "../../../lib/models/encoding/cell-hashes.ts";
import { vectorFrom } from "../../../lib/table/column-data.ts";
import { frameOf } from "../../../lib/table/frame.ts";
import type { TableData } from "../../../lib/table/table.ts";
import { holdOut } from "../../../lib/tasks/ml/prepare/tasks.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { column, contextIn, runTask, storedTable } from "./support.ts";

async function split(data: TableData, { id, latestBy }: { id?: string; latestBy?: string } = {}) {
  using box = new Sandbox();
  const inputs = { rows: await storedTable(box, data), label: { column: "Y" }, share: 0.2, id, latestBy };
  const { test, counts } = await runTask(holdOut, inputs, contextIn(box));
  return { counts, test: [...(await storedTable(box, test)).numbers("n")] };
}

const tickets = (rows: number, id: (row: number) => string | null) => ({
  n: column(rows, (row) => row),
  id: column(rows, id),
  y: column(rows, () => "a"),
});

Deno.test("a row stays on its side as the data grows and as its id is respelled", async () => {
  const small = await split(tickets(1000, (row) => `${7000 + row}`), { id: "id" });
  const large = await split(tickets(5000, (row) => `00${7000 + row}.0`), { id: "id" });
  assert.deepEqual(large.test.filter((row) => row < 1000), small.test);
  // Three standard deviations of a binomial count.
  assert.ok(Math.abs(large.counts.test - 1000) < 85, String(large.counts.test));
});

const values = (rows: number, first = 0) => column(rows, (row) => (first + row) * 1.5);
const ascending = (numbers: number[]) => numbers.toSorted((a, b) => a - b);

Deno.test("without an id a row stays on its side, whatever its place, its number or the export's date", async () => {
  const exported = (n: number[], day: string) => n.map((n, row) => ({ line: row + 1, n, day, y: "a" }));
  const { test } = await split(exported(values(500), "Monday"));
  const later = await split(exported(values(900).reverse(), "Tuesday"));
  assert.deepEqual(ascending(later.test).filter((n) => n < 750), test);
  const unnamed = values(500).map((n, row) => ({ n, id: row % 2 ? null : "1.28329E+11", y: "a" }));
  assert.deepEqual((await split(unnamed, { id: "id" })).test, test);
});

Deno.test("copies of a row stay together, but rows that are equal by chance are shared out", async () => {
  const detailed = values(500).map((n) => ({ n, a: n % 97, b: n % 89, y: "a" }));
  const once = await split(detailed);
  assert.deepEqual((await split([...detailed, ...detailed])).test, [...once.test, ...once.test]);
  const { test } = await split(column(2000, (row) => ({ n: row % 2, y: "a" })));
  for (const n of [0, 1]) assert.ok(Math.abs(test.filter((one) => one === n).length - 200) < 40);
});

Deno.test("both sides get rows even when every row has the same id", async () => {
  assert.deepEqual((await split(tickets(10, () => "7"), { id: "id" })).counts, { unlabelled: 0, train: 8, test: 2 });
});

Deno.test("the latest hold-out takes the newest labelled rows, and never one without a date", async () => {
  const day = column(21, (row) => row === 1 ? null : new Date(Date.UTC(2024, 0, 30 - row)));
  const y = column(21, (row) => row === 0 ? null : "a");
  assert.deepEqual(await split({ n: column(21, (row) => row), day, y }, { latestBy: "Day" }), {
    counts: { unlabelled: 1, train: 16, test: 4 },
    test: [2, 3, 4, 5],
  });
});

Deno.test("too few labels, a single date and a wrong label column are refused in words", async () => {
  await assert.rejects(split(tickets(9, String)), /at least 10 rows with a value in "Y", but found 9 among 9 rows/);
  await assert.rejects(split(tickets(10, () => "7"), { latestBy: "id" }), /"id" is empty or the same in all/);
  await assert.rejects(split({ n: [1], yy: ["a"] }), /no column "Y"/);
});

Deno.test("an id of digits has the hash that any other spelling of it has", () => {
  const hashesOf = (
    ids: (string | number | null)[],
  ) => [...idHasher()(frameOf(new Map([["id", vectorFrom("id", ids)]])), "id")];
  const numbers = [7, 4_294_967_303, 123_456_789_012_345];
  assert.deepEqual(hashesOf(numbers.map(String)), hashesOf(numbers));
  assert.deepEqual(hashesOf(numbers.map((id) => ` ${id} `)), hashesOf(numbers));
  assert.deepEqual(hashesOf(["007", "0", "7a", "7:"]), hashesOf([" 007", " 0", " 7A", " 7:"]));
  assert.deepEqual(hashesOf(["", null, "1.28E+09"]), [NO_HASH, NO_HASH, NO_HASH]);
});

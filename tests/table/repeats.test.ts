import assert from "node:assert/strict";
import * as fc from "fast-check";
import { openTable } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { findRepeats } from "../../lib/table/repeats/find-repeats.ts";
import { IdList } from "../../lib/table/repeats/id-list.ts";
import { Sandbox } from "../support/sandbox.ts";

async function repeatsIn(ids: (string | null)[]) {
  using box = new Sandbox();
  await writeTable({ id: ids }, box.path("ids.arrow"), { id: "string" });
  return findRepeats(openTable(box.path("ids.arrow")), "id");
}

Deno.test("a row is a repeat exactly when an earlier row has its id", async () => {
  const id = fc.oneof(
    fc.nat(12).map(String),
    fc.nat(5).map((high) => String(high * 2 ** 32 + 7)),
    fc.nat(3).map((last) => `900719925474099${last}`),
    fc.constantFrom("A1", "a1", "-1", "-2", "007", "-0", "é", "0", "", "1:", "20", "1/", "9", null),
    fc.constantFrom("100000001", "200000001", "999999999999999", "999999999999998"),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(id, { maxLength: 60, size: "max" }), async (ids) => {
      const expected = ids.map((one, row) => Number(one !== null && ids.indexOf(one) < row));
      assert.deepEqual([...(await repeatsIn(ids)).isRepeat], expected);
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("ids of every length that differ in one digit are told apart", async () => {
  const ids = Array.from({ length: 17 }, (_, length) => "9".repeat(length + 1))
    .flatMap((nines) => [nines, ...[...nines].map((_, at) => `${nines.slice(0, at)}8${nines.slice(at + 1)}`)]);
  const { count, isRepeat } = await repeatsIn([...ids, ...ids]);
  assert.deepEqual([count, isRepeat.indexOf(1)], [ids.length, ids.length]);
});

Deno.test("ids in several kernels give the repeats that one finds, also if all are equal", () => {
  for (const distinct of [150_000, 1]) {
    const ids = Float64Array.from({ length: 200_000 }, (_, row) => row % distinct - 100);
    const expected = Uint8Array.from(ids, (id, row) => Number(row >= distinct && id !== 0));
    for (const mostInAKernel of [200_000, 70_000]) {
      const [list, isRepeat] = [new IdList(ids.length, mostInAKernel), new Uint8Array(ids.length)];
      for (const part of [ids.subarray(0, 999), ids.subarray(999)]) list.append(part);
      assert.equal(list.markRepeats(isRepeat), expected.reduce((sum, flag) => sum + flag, 0));
      assert.deepEqual(isRepeat, expected);
    }
  }
});

Deno.test("repeats are found across batches", async () => {
  const { count, isRepeat } = await repeatsIn(Array.from({ length: 150_000 }, (_, row) => String(1e9 + row % 140_000)));
  assert.deepEqual([count, isRepeat.indexOf(1)], [10_000, 140_000]);
});

Deno.test("ids that a spreadsheet has rounded to one value are not taken for repeats", async () => {
  const { count, unidentified } = await repeatsIn(["1.28E+09", "1.28E+09", null, null, "5"]);
  assert.deepEqual({ count, unidentified }, { count: 0, unidentified: 4 });
});

Deno.test("ids that are stored as numbers are compared too, to the last digit", async () => {
  using box = new Sandbox();
  await writeTable({ id: [2n ** 60n, 2n ** 60n + 1n, null, 2n ** 60n] }, box.path("ids.arrow"), { id: "int64" });
  assert.deepEqual([...findRepeats(openTable(box.path("ids.arrow")), "id").isRepeat], [0, 0, 0, 1]);
});

Deno.test("the repeats in a part of a table are counted by its own rows", async () => {
  using box = new Sandbox();
  await writeTable({ id: ["1", "a", "1", "a", null, "1"] }, box.path("ids.arrow"), {});
  const { isRepeat, count, unidentified } = findRepeats(
    openTable(box.path("ids.arrow")).filter((row) => row > 0),
    "id",
  );
  assert.deepEqual([[...isRepeat], count, unidentified], [[0, 0, 1, 0, 1], 2, 1]);
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { openTable } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { findRepeats } from "../../lib/table/repeats.ts";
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

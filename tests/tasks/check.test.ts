import assert from "node:assert/strict";
import { check, type CheckRule } from "quiver/tasks";
import type { TableData } from "../../lib/table/table.ts";
import { TaskRunner } from "../support/task-runner.ts";

const day = (text: string) => new Date(`${text}T00:00:00Z`);
const ORDERS = {
  id: ["a", "b", "a", null, null, "A"],
  net: [5, -3, 7, null, 100, 101],
  state: ["open", "paid", "Paid", null, "open", "open"],
  placed: ["2026-03-01", "2026-03-05", "2026-03-07", "2026-03-02", "2062-03-08", "2026-03-04"].map(day),
};

async function checked(box: TaskRunner, rules: CheckRule[], data: TableData = ORDERS, inputs = {}) {
  box.warnings.length = 0;
  return await box.run(check(rules), { rows: await box.table(data, {}), at: "2026-03-08T06:00:00Z", ...inputs });
}

Deno.test("each rule finds its failing rows, and passes what is just within it", async () => {
  using box = new TaskRunner();
  const positive = { kind: "predicate", name: "positive", test: (row) => Number(row.net ?? 1) > 0 } satisfies CheckRule;
  const cases: [CheckRule, number[], object][] = [
    [{ kind: "rows", min: 7 }, [], { min: 6, max: 6 }],
    [{ kind: "nulls", column: "id", max: 0.3 }, [4, 5], { max: 1 / 3 }],
    [{ kind: "unique", columns: ["id"] }, [3], { columns: ["id", "net"] }],
    [{ kind: "range", column: "net", min: 0, max: 100 }, [2, 6], { min: -3, max: 101 }],
    [{ kind: "range", column: "placed", max: "2026-03-07" }, [5], { tolerate: 0.2 }],
    [{ kind: "allowed", column: "state", values: ["open", "paid"] }, [3], { values: ["open", "paid", "Paid"] }],
    [{ kind: "fresh", column: "placed", within: "1d" }, [3], { within: "30h" }],
    [positive, [2], { tolerate: 0.2 }],
    [{ kind: "nulls", column: "nett" }, [], { column: "placed" }],
  ];
  for (const [rule, rows, eased] of cases) {
    const { passed, failing, rows: passedOn } = await checked(box, [{ ...rule, onFailure: "warn" }]);
    assert.deepEqual([passed, failing.values("failed_row"), box.warnings.length], [false, rows, 1], rule.kind);
    assert.deepEqual(passedOn.values("net"), ORDERS.net);
    assert.deepEqual([(await checked(box, [{ ...rule, ...eased }])).passed, box.warnings], [true, []], rule.kind);
  }
});

Deno.test("a blocking rule fails the stage, which still warns and shows a sample from any batch", async () => {
  using box = new TaskRunner();
  const net = Float64Array.from({ length: 70_000 }, (_, row) => row < 69_950 ? row : -1);
  await assert.rejects(
    checked(box, [{ kind: "range", column: "net", min: 0 }, { kind: "unique", columns: ["net"], onFailure: "warn" }], {
      net,
    }),
    /"range net" failed: 50 of 70,000 rows lay below 0\. The first is row 69951, with net "-1"/,
  );
  assert.match(box.warnings[0].text, /49 of 70,000 rows repeated/);
  const sample = box.charts.find(({ title }) => title.includes("range net"));
  assert.deepEqual(sample?.kind === "table" && [sample.rows.length, sample.rows[0]], [20, [69_951, "-1"]]);
});

Deno.test("a word among numbers is out of range, and an empty table is not fresh", async () => {
  using box = new TaskRunner();
  await assert.rejects(
    checked(box, [{ kind: "range", column: "n", min: 0 }], { n: ["1", "many", null] }),
    /1 of 3.*"many"/,
  );
  const zoned = await box.table({ at: [day("2026-03-07")] }, { at: "timestamp[us, UTC]" });
  assert.equal((await checked(box, [{ kind: "fresh", column: "at", within: "31h" }], zoned)).passed, true);
  const empty = (await box.table(ORDERS, {})).head(0);
  await assert.rejects(checked(box, [{ kind: "fresh", column: "placed", within: "1d" }], empty), /no row has a time/);
});

Deno.test("change is measured from the last good run, until it is accepted", async () => {
  using box = new TaskRunner();
  const rules: CheckRule[] = [{ kind: "change", means: { net: 0.2 }, onFailure: "warn" }];
  const night = async (count: number, change: (row: number) => object = () => ({}), inputs = {}) => {
    const rows = Array.from({ length: count }, (_, row) => ({ net: 10 + row % 3, shop: "a", ...change(row) }));
    await checked(box, rules, rows, { name: "../orders", ...inputs });
    return box.warnings[0]?.text ?? "";
  };
  assert.equal(await night(1000), "");
  for (const _ of [1, 2]) assert.match(await night(400), /400 rows, against 1,000/);
  assert.match(await night(2100), /2,100 rows/);
  assert.match(
    await night(1000, (row) => row % 4 ? {} : { shop: null }),
    /"shop" has no value in 25% of rows, against 0%/,
  );
  assert.match(await night(1000, () => ({ shop: 1 })), /"shop" was string and is float64/);
  assert.match(await night(1000, () => ({ net: 14 })), /mean of "net" is 14, against 11/);
  await checked(box, rules, { net: new Float64Array(1000).fill(11) }, { name: "../orders" });
  assert.match(box.warnings[0].text, /"shop" is gone/);
  assert.equal(await night(600, () => ({ net: 11.5, more: true })), "");
  assert.deepEqual([await night(100, undefined, { accept: true }), await night(100)], ["", ""]);
  box.write(".quiver/checks/..%2Forders.json", '{"format": 2}');
  await assert.rejects(night(100), /format version 2/);
  await assert.rejects(checked(box, rules), /needs a name/);
  assert.deepEqual([check(rules).cache, check([{ kind: "rows", min: 1 }]).cache], [false, true]);
});

Deno.test("a wrong rule is refused in words", async () => {
  assert.throws(() => check([{ kind: "range", column: "net" }]), /Rule 1 .* give `min` or `max`/);
  assert.throws(() => check([{ kind: "fresh", column: "at", within: "soon" }]), /not a duration/);
  assert.throws(() => check([{ kind: "nulls", column: "a", most: 1 } as never]), /most/);
  using box = new TaskRunner();
  const test = (() => Promise.resolve(false)) as never;
  await assert.rejects(checked(box, [{ kind: "predicate", name: "p", test }]), /broke on row 1.*not a promise/);
});

Deno.test("a stray word among dates fails alone, with the dates that are out of range", async () => {
  using box = new TaskRunner();
  const placed = ["2026-03-01", "n/a 3", "2026-03-07 23:59:00", "2026-03-08", null, "2026-03-08T01:00:00+02:00"];
  const { failing } = await checked(box, [{ kind: "range", column: "placed", max: "2026-03-07", onFailure: "warn" }], {
    placed,
  });
  assert.deepEqual(failing.values("failed_row"), [2, 4]);
});

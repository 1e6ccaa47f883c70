import assert from "node:assert/strict";
import { readFiles, table } from "quiver";
import { BATCH_ROWS } from "../../lib/table/arrow/write-file.ts";
import type { Columns } from "../../lib/table/columns.ts";
import { writeParquet } from "../../lib/table/parquet/write.ts";
import { polars } from "../../lib/table/polars/library.ts";
import { openTable, type TableData } from "../../lib/table/table.ts";
import { PreciseDate } from "../../lib/table/types/precise-date.ts";
import { writeTable } from "../../lib/table/write.ts";
import { csvParts } from "../../ui/outputs.ts";
import { Sandbox } from "../support/sandbox.ts";

async function stored(box: Sandbox, data: TableData, declared: Columns = {}) {
  const path = box.path(crypto.randomUUID());
  const { notes } = await writeTable(data, path, declared);
  return Object.assign(openTable(path), { notes: notes.join("\n") });
}

const TYPES = {
  paid: "decimal(20,2)",
  at: "timestamp[ns, America/New_York]",
  wait: "duration[us]",
  hash: "binary",
  tags: "map<string, list<int8>>",
  point: "struct<x: float32, label: string>",
} as const;
const ROW = {
  paid: "12345678901234567.89",
  at: "2024-11-03T01:30:00.000000001-05:00",
  wait: "37:30:00",
  hash: Uint8Array.of(255, 0),
  tags: { a: [1, null] },
  point: { x: 0.1, label: "é" },
};

Deno.test("a download shows every digit, and a part of a table keeps them", async () => {
  using box = new Sandbox();
  const whole = await stored(box, [{ ...ROW, paid: 1 }, ROW], TYPES);
  const part = await stored(box, whole.take([1]));
  assert.equal(
    [...csvParts(part.path)].join(""),
    "paid,at,wait,hash,tags,point\n12345678901234567.89,2024-11-03T01:30:00.000000001-05:00,37:30:00,0xff00," +
      '"{""a"":[1,null]}","{""x"":0.1,""label"":""é""}"\n',
  );
  assert.deepEqual([part.values("point.label"), [...part.numbers("wait")]], [["é"], [135e6]]);
});

Deno.test("negative durations and far dates read back from a download, and from their cells", async () => {
  using box = new Sandbox();
  const types = { late: "duration[s]", day: "date", at: "timestamp[us, UTC]" } as const;
  const rows = [
    { late: "-00:05:00", day: "+5881580-07-11", at: "+294247-01-10T04:00:54.775807Z" },
    { late: "-37:30:00", day: "-000044-03-15", at: "-000001-12-31T23:59:59.000001Z" },
  ];
  const download = ({ path }: { path: string }) => [...csvParts(path)].join("");
  const first = await stored(box, rows, types);
  const text = ["late,day,at", ...rows.map((row) => Object.values(row).join()), ""].join("\n");
  assert.equal(download(first), text);
  assert.equal(download(await stored(box, first.rows(), types)), text);
  assert.equal(download((await readFiles(box.write("back.csv", text), { wanted: types })).table), text);
  assert.match(download(await stored(box, [{ x: "-1:00:00+cmd|x" }])), /\n'-1/);
});

Deno.test("the plain types take the others as they always did, and tell what they drop", async () => {
  using box = new Sandbox();
  const declared = { "paid": "float64", "at": "timestamp", "wait": "float64", "point.label": "string" } as const;
  const plain = await stored(box, await stored(box, [ROW], TYPES), declared);
  assert.deepEqual(plain.select(Object.keys(declared)).rows().map(Object.values), [
    [12345678901234568, new Date("2024-11-03T01:30Z"), 135e6, "é"],
  ]);
  assert.match(plain.notes, /^Rounded "paid".*\nDropped the zone of the times in "at".*Cut the times in "at".*$/);
});

Deno.test("undeclared cells take a type that widens as later batches need", async () => {
  using box = new Sandbox();
  const row = { at: new Date(0), parts: [] as object[], n: 1 };
  function* rows() {
    for (let count = 0; count < BATCH_ROWS; count++) yield row;
    row.parts.push({ a: 1 }, { b: "x" });
    yield { ...row, at: new PreciseDate(1001n) };
  }
  const made = await stored(box, rows());
  assert.deepEqual(made.columns, { at: "timestamp[ns]", parts: "list<struct<a: float64, b: string>>", n: "float64" });
  assert.deepEqual(made.slice(-2).values("parts"), [[], [{ a: 1, b: null }, { a: null, b: "x" }]]);
  assert.deepEqual(made.slice(-2).categories("at").levels, ["1970-01-01T00:00:00", "1970-01-01T00:00:00.000001001"]);
});

Deno.test("NaN from Polars is no null, also after a filter and a cast", async () => {
  using box = new Sandbox();
  const first = await stored(box, polars().DataFrame({ x: [1, NaN, null, -Infinity] }));
  assert.deepEqual((await stored(box, first.filter((row) => row > 0), { x: "float32" })).values("x"), [
    NaN,
    null,
    -Infinity,
  ]);
});

Deno.test("what Polars or Parquet cannot hold is refused by name, and the rest passes through Polars", async () => {
  using box = new Sandbox();
  const odd = await stored(box, [{ x: { months: -1 } }], { x: "interval" });
  assert.throws(() => odd.lazy(), /"x" has the type interval, which Polars cannot hold/);
  await assert.rejects(writeParquet(odd, box.path("odd")), /"x" holds the interval/);
  const types = { ...TYPES, id: "uuid", long: "duration[s]", clock: "time[s]" } as const;
  const first = await stored(box, [{ ...ROW, id: crypto.randomUUID(), long: 1000, clock: "10:00" }], types);
  assert.deepEqual(Deno.readFileSync((await stored(box, first.lazy(), types)).path), Deno.readFileSync(first.path));
});

Deno.test("a mistaken type is refused where it is declared", () => {
  assert.throws(() => table({ x: "list<flaot32>" }), /unknown type "list<flaot32>". Did you mean "list<float32>"/);
  assert.throws(() => table({ x: "uint8" as "int32" }), /Declare it as int32/);
});

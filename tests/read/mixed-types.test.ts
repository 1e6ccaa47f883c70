import assert from "node:assert/strict";
import type { Columns } from "../../lib/table/columns.ts";
import { openTable, type TableData } from "../../lib/table/table.ts";
import { writeTable } from "../../lib/table/write.ts";
import { Sandbox } from "../support/sandbox.ts";
import { read } from "./support.ts";

async function arrow(data: TableData, declared: Columns) {
  using box = new Sandbox();
  await writeTable(data, box.path("t"), declared);
  return Deno.readFileSync(box.path("t"));
}

const column = (type: Columns[string], ...x: (string | number | bigint)[]) => arrow({ x }, { x: type });

async function together(a: Uint8Array | string, b: Uint8Array | string) {
  const { columns, rows, counts, notes } = await read({ a, b });
  assert.equal(counts.rejected, 0, notes);
  return { type: columns.x, cells: rows.map(({ x }) => x instanceof Date ? x.toISOString() : x), notes };
}

Deno.test("a long id beside another file's doubles loses neither its row nor its digits", async () => {
  const id = 2n ** 60n + 1n;
  const ids = await column("int64", id);
  assert.deepEqual(await together(ids, await column("float64", 7)), { type: "int64", cells: [id, 7n], notes: "" });
  for (const fractions of [await column("float64", 0.5), "x\n0.5\n"]) {
    const { cells, notes } = await together(ids, fractions);
    assert.deepEqual(cells, [String(id), "0.5"]);
    assert.match(notes, /^Kept "x" as text, since it comes as int64 and float64/);
  }
  const small = await together(await column("int64", 3n), "x\n0.5\n-\n");
  assert.deepEqual([small.type, small.cells], ["float64", [3, 0.5, null]]);
});

Deno.test("the year 9999 beside another file's nanoseconds keeps its row", async () => {
  const far = await column("date", "9999-12-31");
  const micros = await together(far, await column("timestamp[ns]", "2024-01-31T00:00:00.000001"));
  assert.deepEqual([micros.type, micros.cells[1]], ["timestamp[us]", "2024-01-31T00:00:00.000001Z"]);
  const nanos = await column("timestamp[ns]", "2024-01-31T00:00:00.000000001");
  assert.deepEqual((await together(far, nanos)).cells, ["9999-12-31", "2024-01-31T00:00:00.000000001"]);
  assert.equal((await together(await column("date", "2020-01-01"), nanos)).type, "timestamp[ns]");
});

Deno.test("numbers among JSON strings become text with a note, and nulls among them need none", async () => {
  const { rows, notes } = await read('[{"x":1,"y":null},{"x":"a","y":"b"}]');
  assert.deepEqual(rows, [{ x: "1", y: null }, { x: "a", y: "b" }]);
  assert.equal(notes, 'Kept "x" as text, since it comes as string and float64: in.csv.');
});

Deno.test("1.10 and 1.1 stay two partitions, and a note tells where a column makes them one number", async () => {
  const folders = async (...names: string[]) =>
    (await read(Object.fromEntries(names.map((name) => [`v=${name}/a.csv`, "x,y\n1,a\n"])))).rows.map(({ v }) => v);
  assert.deepEqual((await folders("1.1", "1.10")).sort(), ["1.1", "1.10"]);
  assert.deepEqual(await folders("1.0", "2.05", "30"), [1, 2.05, 30]);
  assert.match((await read("k,v\na,1.1\nb,1.9\nc,1.10\n")).notes, /^Took "1.10" and "1.1" in "v" as the same.*line 4/);
  assert.equal((await read("k,v\na,1.10\nb,1.25\nc,2.00\nd,2\n")).notes, "");
});

Deno.test("splitting a struct tells when it makes two values alike", async () => {
  const types = { s: "struct<a: float64>" } as const;
  const both = await arrow([{ s: null }, { s: { a: null } }], types);
  assert.match((await read(both)).notes, /^Split "s" into its fields/);
  const whole = await read(both, { wanted: types });
  assert.deepEqual([whole.rows, whole.notes], [[{ s: null }, { s: { a: null } }], ""]);
  assert.equal((await read(await arrow([{ s: null }, { s: { a: 1 } }], types))).notes, "");
});

Deno.test("numbers() takes the ISO dates of JSON, and a date beyond a Date's reach is its text", async () => {
  using box = new Sandbox();
  // The last is DuckDB's and Postgres's `infinity`.
  const far = Float64Array.of(0, 0, (2 ** 31 - 1) * 86_400_000);
  const data = { day: [null, "1970-01-02", "1970-01-01T00:00:01Z"], year: ["2024", "1", null], far };
  await writeTable(data, box.path("t"), { far: "date" });
  const table = openTable(box.path("t"));
  assert.deepEqual([...table.numbers("day"), ...table.numbers("year")], [NaN, 86_400_000, 1000, 2024, 1, NaN]);
  // The annotations are the test that cells of undeclared columns keep the type they had in the first release.
  const cells: (string | number | bigint | boolean | Date | null)[] = table.values("far");
  const rows: Record<string, typeof cells[number]>[] = table.rows();
  assert.deepEqual([cells[2], rows[0].far], ["+5881580-07-11", new Date(0)]);
});

Deno.test("bytes beside another file's text keep their row", async () => {
  assert.deepEqual((await together(await column("binary", "0xff", "é"), "x\na\n")).cells, ["0xff", "é", "a"]);
});

Deno.test("a note tells of booleans among numbers, of half a character, and of a day that loses its offset", async () => {
  const { rows, notes } = await read('{"a":true,"s":"\\ud83d"}\n{"a":1,"s":"\\ud83d\\ude00"}\n');
  assert.deepEqual(rows, [{ a: "true", s: "\ufffd" }, { a: "1", s: "😀" }]);
  assert.match(notes, /^Replaced half a character .* "s": in.csv line 1\.\nKept "a" as text, .* float64 and bool/);
  assert.match((await read("t,n\n2024-01-01T00:00:00+09:00,1\n")).notes, /^Dropped the zone of the times in "t"/);
  assert.equal((await read("t,n\n2024-01-01T00:00:00Z,1\n")).notes, "");
});

import assert from "node:assert/strict";
import { tableFromArrays } from "apache-arrow";
import * as fc from "fast-check";
import { ArrowFile } from "../../lib/table/arrow/file.ts";
import { Strings } from "../../lib/table/strings.ts";
import { TableBuilder } from "../../lib/table/building/builder.ts";
import type { Columns } from "../../lib/table/columns.ts";
import { polars } from "../../lib/table/polars/library.ts";
import { Spool } from "../../lib/table/building/spool.ts";
import { openTable, type TableData } from "../../lib/table/table.ts";
import { textAt, textVector } from "../../lib/table/vector.ts";
import { writeTable } from "../../lib/table/write.ts";
import { testNeeding } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

async function stored(box: Sandbox, data: TableData, declared: Columns = {}) {
  const path = box.path(`[${crypto.randomUUID()}].arrow`);
  await writeTable(data, path, declared);
  return openTable(path);
}

const EVERY_TYPE = {
  text: "string",
  flag: "bool",
  small: "int32",
  id: "int64",
  single: "float32",
  double: "float64",
  day: "date",
  at: "timestamp",
} as const;
const FULL_ROW = {
  text: "né",
  flag: true,
  small: -7,
  id: 2n ** 62n + 1n,
  single: 0.5,
  double: 0.1,
  day: new Date("1960-02-29"),
  at: new Date("1969-12-31T23:59:58.123Z"),
};
const ROWS = [FULL_ROW, Object.fromEntries(Object.keys(FULL_ROW).map((name) => [name, null])), FULL_ROW];

Deno.test("every column type keeps its values and nulls, also through Polars", async () => {
  using box = new Sandbox();
  const table = await stored(box, ROWS, EVERY_TYPE);
  assert.deepEqual(table.columns, EVERY_TYPE);
  assert.deepEqual(table.rows(), ROWS);
  assert.deepEqual(Deno.readFileSync((await stored(box, table.lazy())).path), Deno.readFileSync(table.path));
});

const python = Deno.env.get("QUIVER_TEST_PYTHON");
testNeeding("pyarrow, named by QUIVER_TEST_PYTHON", python, "pyarrow validates and reads stored tables", async () => {
  using box = new Sandbox();
  const paths = [await stored(box, ROWS, EVERY_TYPE), await stored(box, [], EVERY_TYPE), await stored(box, [])];
  const script = `import sys, pyarrow as pa
for path in sys.argv[1:]:
    table = pa.ipc.open_file(path).read_all()
    table.validate(full=True)
    print(table.shape, *[value for row in table.slice(0, 2).to_pylist() for value in row.values()])`;
  const output = await new Deno.Command(python!, { args: ["-c", script, ...paths.map(({ path }) => path)] }).output();
  assert.equal(
    new TextDecoder().decode(output.stdout),
    `(3, 8) né True -7 4611686018427387905 0.5 0.1 1960-02-29 1969-12-31 23:59:58.123000${" None".repeat(8)}\n` +
      "(0, 8)\n(0, 0)\n",
    new TextDecoder().decode(output.stderr),
  );
});

Deno.test("the same cells give the same bytes in whatever form they are returned", async () => {
  using box = new Sandbox();
  const pl = polars();
  const columns = { county: ["Q", "K", "Q", "Q"], fine: [1.5, 2, 3, 4] };
  const rows = columns.county.map((county, row) => ({ county, fine: columns.fine[row] }));
  const first = await stored(box, rows);
  const forms: TableData[] = [
    columns,
    { county: { codes: [2, 0, 2, 2], levels: ["K", "unused", "Q"] }, fine: new Float64Array(columns.fine) },
    first,
    first.batches(3),
    rows.values(),
    ReadableStream.from([rows.slice(0, 1), [], rows.slice(1)]),
    pl.DataFrame(columns),
    pl.DataFrame(columns).lazy().withColumns(pl.col("county").cast(pl.Categorical)),
    tableFromArrays(columns),
  ];
  for (const form of forms) {
    assert.deepEqual(Deno.readFileSync((await stored(box, form)).path), Deno.readFileSync(first.path));
  }
});

Deno.test("any rows come back as written, and their bytes do not depend on batching", async () => {
  using box = new Sandbox();
  const row = fc.record({
    text: fc.option(fc.oneof(fc.constantFrom("a", "", "abcd", "abcde"), fc.string({ unit: "grapheme" }))),
    id: fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    double: fc.option(fc.double({ noNaN: true })),
  }, { noNullPrototype: true });
  const declared = { text: "string", id: "int64", double: "float64" } as const;
  const property = fc.asyncProperty(fc.array(row, { maxLength: 40 }), fc.nat(40), async (rows, cut) => {
    const whole = await stored(box, rows, declared);
    assert.deepEqual(whole.rows(), rows);
    const split = await stored(box, [rows.slice(0, cut), rows.slice(cut)], declared);
    assert.deepEqual(Deno.readFileSync(split.path), Deno.readFileSync(whole.path));
  });
  await fc.assert(property, { seed: 8, numRuns: 40 });
});

Deno.test("a long table is read across its batches, with few-valued text as codes and ids as plain text", () => {
  using box = new Sandbox();
  const length = 200_000;
  using builder = new TableBuilder();
  builder.append(length, [
    ["id", textVector(length, (row) => row % 9 === 0 ? null : `id${row}`)],
    ["kind", textVector(length, (row) => row % 7 === 0 ? null : `k${row % 300}`)],
  ]);
  builder.write(box.path("long.arrow"));
  const table = openTable(box.path("long.arrow"));
  assert.deepEqual(table.slice(65_535, 65_537).rows(), [{ id: "id65535", kind: "k135" }, {
    id: "id65536",
    kind: "k136",
  }]);
  assert.deepEqual(table.slice(-1).rows(), [{ id: "id199999", kind: "k199" }]);
  assert.deepEqual([...table.batches(999)].flatMap((batch) => batch.values("id")), table.values("id"));
  assert.equal(table.categories("kind").levels.length, 300);
  const { codes, levels } = table.categories("id");
  assert.deepEqual([codes[9], levels[codes[199_999]], levels.length], [-1, "id199999", 177_777]);
  const pl = polars();
  assert.equal(table.lazy().filter(pl.col("kind").str.endsWith("k299")).collectSync().height, 571);
});

Deno.test("a spool gives back from disk what did not fit in memory", () => {
  using spool = new Spool(20);
  const pieces = ["first", "second", "third"].map((text) =>
    spool.keepVector(textVector(2, (row) => row ? text : null))
  );
  assert.deepEqual(pieces.flatMap(({ load }) => [textAt(load(), 0), textAt(load(), 1)]), [
    ...[null, "first", null, "second", null, "third"],
  ]);
});

Deno.test("frames filter, select and gain columns", async () => {
  using box = new Sandbox();
  const table = await stored(box, { county: ["Q", null, "K"], fine: [1, 2, null] });
  const fines = table.numbers("fine");
  assert.deepEqual([...fines], [1, 2, NaN]);
  const kept = table.filter((row) => fines[row] !== 2).select(["county"]).with({ rank: Int32Array.of(5, 6) });
  assert.deepEqual((await stored(box, kept)).rows(), [{ county: "Q", rank: 5 }, { county: "K", rank: 6 }]);
  assert.throws(() => table.numbers("fines"), /no column "fines". Did you mean "fine"/);
});

Deno.test("declared columns are cast when nothing is lost, and extra columns stay", async () => {
  using box = new Sandbox();
  const rows = [{ fine: "12.5", id: 7, day: "2024-02-29", extra: true }];
  const table = await stored(box, rows, { fine: "float64", id: "string", day: "date" });
  assert.deepEqual(table.rows(), [{ fine: 12.5, id: "7", day: new Date("2024-02-29"), extra: true }]);
});

Deno.test("Polars' other types keep their values", async () => {
  using box = new Sandbox();
  const pl = polars();
  const frame = pl.DataFrame({ n: [3], at: [new Date("2024-07-01T12:00:00Z")] }).select(
    pl.col("n").cast(pl.UInt8).alias("tiny"),
    pl.col("n").cast(pl.UInt32).alias("count"),
    pl.col("n").cast(pl.UInt64).alias("large"),
    pl.col("at").cast(pl.Datetime("ns")),
    pl.col("at").dt.replaceTimeZone("UTC").dt.convertTimeZone("America/New_York").alias("zoned"),
    pl.lit(null).alias("nothing"),
  );
  const [at, zoned] = [new Date("2024-07-01T12:00:00Z"), new Date("2024-07-01T12:00:00Z")];
  assert.deepEqual((await stored(box, frame)).rows(), [{ tiny: 3, count: 3n, large: 3n, at, zoned, nothing: null }]);
});

Deno.test("what does not fit the declared columns is refused by name and value", async () => {
  using box = new Sandbox();
  const refusals: [object, Columns, RegExp][] = [
    [[{ fines: 1 }], { fine: "float64" }, /has no column "fine". Did you mean "fines"/],
    [{ fine: ["1", "1,5"] }, { fine: "float64" }, /"fine" must be float64, but row 2 holds the string "1,5"/],
    [{ n: [1.5] }, { n: "int32" }, /"n" must be int32.*"1.5"/],
    [{ n: [2 ** 31] }, { n: "int32" }, /2147483648/],
    [{ n: [2n ** 53n + 1n] }, { n: "float64" }, /9007199254740993/],
    [{ n: [2n ** 64n] }, {}, /18446744073709551616/],
    [{ day: [new Date("2024-01-01T10:00Z")] }, { day: "date" }, /2024-01-01T10:00:00/],
    [{ day: ["01/02/2024"] }, { day: "date" }, /01\/02\/2024/],
    [{ a: [1], b: [1, 2] }, {}, /"b" has 2 cells, but the table has 1 rows/],
    [[{ a: 1, b: [1, "x"] }], {}, /"b" holds \[1,"x"\] in row 1/],
    [{ a: [1, "x"] }, {}, /mixes float64 and string/],
    [
      polars().DataFrame({ a: [[1, 2]] }),
      { a: "int32" },
      /"a" must be int32, but row 1 holds the list<float64> "\[1,2\]"/,
    ],
    [[1, 2], {}, /Expected a table, but got 1/],
  ];
  for (const [data, declared, message] of refusals) {
    await assert.rejects(stored(box, data as TableData, declared), message);
  }
});

Deno.test("a generator may step one Date from row to row", async () => {
  using box = new Sandbox();
  function* days() {
    for (const day = new Date("2024-02-28"); day.getUTCDate() !== 2; day.setUTCDate(day.getUTCDate() + 1)) {
      yield { day, span: { from: day } };
    }
  }
  const expected = ["2024-02-28", "2024-02-29", "2024-03-01"].map((text) => new Date(text));
  const table = await stored(box, days(), { day: "date" });
  assert.deepEqual(table.values("day"), expected);
  assert.deepEqual(table.values("span"), expected.map((from) => ({ from })));
});

Deno.test("a batch with more text than a dictionary holds is stored plain, unless it repeats", () => {
  using box = new Sandbox();
  const long = (row: number) => String(row).padEnd(3e6, "x");
  for (
    const [texts, dictionaries] of [
      [[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0].map(long), 0],
      [["a", "x".repeat(2 ** 24 + 1), "a", "a", "a"], 0],
      [Array<string>(14).fill(long(1)), 1],
    ] as const
  ) {
    using builder = new TableBuilder();
    const values = Int32Array.from(texts.keys());
    builder.append(texts.length, [["x", { type: "string", values, levels: Strings.from(texts) }]]);
    const path = box.path(`${texts.length}.arrow`);
    builder.write(path);
    assert.equal(new ArrowFile(path).dictionaryColumns.length, dictionaries);
    assert.ok(openTable(path).rows().every(({ x }, row) => x === texts[row]));
  }
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { list, optional, source, table, value } from "quiver";
import { sql } from "quiver/tasks";
import { testTask } from "quiver/testing";
import { z } from "zod";
import { sha256File } from "../../lib/base/hash.ts";
import { statementsOf } from "../../lib/sql/tokens.ts";
import { Sandbox } from "../support/sandbox.ts";
import { TaskRunner } from "../support/task-runner.ts";
import { reasons, urlOf, writeWorkflow } from "./support.ts";

const orders = [{ shop: "b", net: 1.5, n: 1 }, { shop: "a", net: 4, n: 2 }, { shop: "b", net: 8, n: null }];
const ORDERS = table({ shop: "string", net: "float64", n: "int32" });

async function ask(query: string | URL, values = {}, columns = {}) {
  const inputs = { orders: ORDERS, ...Object.fromEntries(Object.keys(values).map((name) => [name, value(z.any())])) };
  return (await testTask(sql({ inputs, output: table(columns), query }), { orders, ...values })).output;
}

Deno.test("tables go by name, and values are bound and never pasted in", async () => {
  const query = "select shop, sum(net) as net, sum(n) as n from orders where net >= $least group by shop order by shop";
  assert.deepEqual(await ask(query, { least: 1.6 }), [{ shop: "a", net: 4, n: 2n }, { shop: "b", net: 8, n: null }]);
  const values = { text: "'; drop view orders; --", mixed: [1, 2.5], day: "2020-01-02", one: { a: 2 ** 40 }, none: [] };
  assert.deepEqual(
    await ask(
      `create macro twice(x) as 2 * x; -- a comment; with 'marks
       select $text as text, twice($mixed[2]) as five, date '2020-01-03' > $day as later, $one.a as a,
         'a' in $none as found; /* the end; */`,
      values,
    ),
    [{ text: values.text, five: 5, later: true, a: 2n ** 40n, found: false }],
  );
  await assert.rejects(ask("select $mixed", { mixed: [1, "a"] }), /"mixed" holds .* no one SQL type/);
});

Deno.test("a column that the query uses without naming it is still there", async () => {
  assert.deepEqual(await ask("select count(*) as rows from orders"), [{ rows: 3n }]);
  assert.deepEqual(await ask("select count(*) as rows from (from orders union from orders)"), [{ rows: 3n }]);
  assert.deepEqual(await ask("select max(b) as top from orders as t(a, b)"), [{ top: 8 }]);
  assert.deepEqual(await ask("pivot orders on shop using sum(net) group by n order by n limit 1"), [
    { n: 1, a: null, b: 1.5 },
  ]);
});

Deno.test("a list of tables is one table, and one that is left out is empty", async () => {
  const task = sql({
    inputs: { parts: list(table({ n: "int32" })), more: optional(table({ n: "int32" })) },
    output: table({ n: "int32" }),
    query: "select n from parts union all select n from more",
  });
  const parts = [[{ n: 1 }], [{ n: 2 }], [{ other: "x", n: 3 }]];
  assert.deepEqual((await testTask(task, { parts })).output, [{ n: 1 }, { n: 2 }, { n: 3 }]);
});

Deno.test("an error shows its line, or names the column", async () => {
  using box = new Sandbox();
  const file = urlOf(box, "totals.sql", "select 'é';\nselect 'éé',\n  'é', nett from orders");
  await assert.rejects(ask(file), /"nett" not found[^]*At line 3 of totals.sql:\n {4}'é', nett from orders\n {9}\^$/);
  await assert.rejects(ask("select 'é',\n'é' from from"), /syntax error[^]*At line 2 of the query:\n.*\n {11}\^$/);
  await assert.rejects(ask("select 1,\n shop::int from orders"), /Could not convert[^]*At line 2/);
  await assert.rejects(ask("select\n$lest", { least: 1 }), /no value for \$lest. Did you mean "least"[^]*At line 2/);
  await assert.rejects(ask("select net from orders", {}, { net: "int32" }), /Column "net" must be int32.*1\.5/);
  await assert.rejects(ask("select net from orders", {}, { total: "float64" }), /no column "total"/);
  await assert.rejects(ask("create table t (a int)"), /last statement must be a query/);
  await assert.rejects(ask("select 'infinity'::date as until"), /Column "until" holds infinity/);
  await assert.rejects(ask("install httpfs; select 1"), /fetches no DuckDB extension/);
  await assert.rejects(ask("from 'https://127.0.0.1:1/a.csv'"), /fetches no extension.*source\(\)/);
  assert.throws(() => sql({ inputs: {}, output: table(), query: "./a.sql" }), /sql\.test\.ts:\d+: Give `query`/);
});

Deno.test("a query keeps to the stage's threads, and spills what does not fit its memory", async () => {
  const query = `set memory_limit = '40MB';
    create temp table big as select hash(range) as a, hash(range + 1) as b from range(4000000);
    select current_setting('threads') as threads, count(*) > 0 as spilt from duckdb_temporary_files()`;
  assert.deepEqual(await ask(query), [{ threads: 1n, spilt: true }]);
});

Deno.test("a source is queried in place, and a late fraction or time is not rounded away", async () => {
  using box = new Sandbox();
  const over = async (name: string, query: string) =>
    (await testTask(sql({ inputs: { src: source() }, output: table(), query }), { src: box.path(name) })).output;
  box.write("late [1].csv", `n,day,id\n${"1,2020-01-01,7\n".repeat(30_000)}1.5,2020-01-01 10:00:00,8\n`);
  assert.deepEqual(await over("late [1].csv", "select max(n) as n from src"), [{ n: 1.5 }]);
  assert.deepEqual(await over("late [1].csv", "select max(hour(day)) as h from src"), [{ h: 10n }]);
  assert.deepEqual(await over("late [1].csv", "select max(id) as id from src"), [{ id: 8n }]);
  box.write("late.jsonl", `${'{"n":1}\n'.repeat(30_000)}{"n":1.5}\n`);
  assert.deepEqual(await over("late.jsonl", "select max(n) as n from src"), [{ n: 1.5 }]);
  box.write("x=9/parts/year=2021/a.csv", "code,n\n007,1\n");
  box.write("x=9/parts/year=2022/a.csv", "n,code\n2,#8\n");
  box.write("x=9/parts/_SUCCESS", "");
  assert.deepEqual(await over("x=9/parts", "select code, n, year from src order by n"), [
    { code: "007", n: 1n, year: 2021n },
    { code: "#8", n: 2n, year: 2022n },
  ]);
  box.write("bare.txt", "1|2\n");
  assert.deepEqual(await over("bare.txt", "from read_csv($src, delim = '|', names = ['a', 'b'])"), [{ a: 1n, b: 2n }]);
  box.write("other.dat", "a,b\n1,x\n");
  assert.deepEqual(await over("other.dat", "select b from src"), [{ b: "x" }]);
});

const same = sql({ inputs: { rows: table() }, output: table(), query: "select * from rows" });

Deno.test("any table of the plain types comes back from select * byte for byte", async () => {
  using runner = new TaskRunner();
  const cells = {
    string: fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom("", "a", "\ufeffa\0b")),
    bool: fc.boolean(),
    int32: fc.integer(),
    int64: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    float32: fc.float({ noNaN: true }),
    float64: fc.double({ noNaN: true }),
    date: fc.integer({ min: -700_000, max: 2_900_000 }).map((day) => new Date(day * 86_400_000)),
    timestamp: fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true }),
  };
  const row = fc.record(Object.fromEntries(Object.entries(cells).map(([type, cell]) => [type, fc.option(cell)])));
  const columns = Object.fromEntries(Object.keys(cells).map((type) => [type, type])) as never;
  const roundTrip = async (data: never) => {
    const all = await runner.table(data, columns);
    // Without its timestamps, a small result takes another way out of DuckDB.
    for (const rows of [all, await runner.table(all.select(all.names.filter((name) => name !== "timestamp")), {})]) {
      assert.equal(await sha256File((await runner.run(same, { rows })).path), await sha256File(rows.path));
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(row, { maxLength: 40 }), roundTrip as never), {
    seed: 1,
    numRuns: 8,
    endOnFailure: true,
  });
  // Several row groups, and codes of one, two and four bytes.
  const length = 600_000;
  const levels = (count: number) => ({
    codes: Int32Array.from({ length }, (_, at) => at % 11 ? at % count : -1),
    levels: Array.from({ length: count }, (_, level) => `level ${level}`),
  });
  const rows = await runner.table({ a: levels(3), b: levels(300), c: levels(70_000) }, {});
  assert.equal(await sha256File((await runner.run(same, { rows })).path), await sha256File(rows.path));
});

Deno.test("other types keep their values out of a query and through the next", async () => {
  using runner = new TaskRunner();
  const query = `select 12345678901234567890.123::decimal(30, 3) as exact, 18446744073709551615::ubigint as large,
    (2 ** 70)::hugeint + 1 as huge, [1, null] as list, {a: 'x', b: [2::hugeint]} as struct, map {'k': 1.5::double} as map,
    '\\xFF'::blob as blob, '00000000-0000-4000-8000-000000000001'::uuid as id, time '01:02:03.000004' as time,
    timestamp '2020-01-01 00:00:00.000001' as micros, timestamp_ns '2020-01-01 00:00:00.000000001' as nanos,
    timestamptz '2020-01-01 01:00:00+01' as zoned, -interval '1 day 1 microsecond' as span, null::interval as none,
    interval '14 months' as months, 'nan'::double as nan, 'a'::enum('a', 'BIT') as choice`;
  const rows = await runner.run(sql({ inputs: {}, output: table(), query }), {});
  const asText = sql({ inputs: { rows: table() }, output: table(), query: "select columns(*)::varchar from rows" });
  assert.deepEqual((await runner.run(asText, { rows })).rows(), [{
    ...{ exact: "12345678901234567890.123", large: "18446744073709551615", huge: "1180591620717411303425" },
    ...{ list: "[1, NULL]", struct: "{'a': x, 'b': [2]}", map: "{k=1.5}", blob: "\\xFF" },
    ...{ id: "00000000-0000-4000-8000-000000000001", time: "01:02:03.000004", micros: "2020-01-01 00:00:00.000001" },
    ...{ nanos: "2020-01-01 00:00:00.000000001", zoned: "2020-01-01 00:00:00+00", span: "-24:00:00.000001" },
    ...{ none: null, months: "1 year 2 months", nan: "nan", choice: "a" },
  }]);
  assert.equal(await sha256File((await runner.run(same, { rows })).path), await sha256File(rows.path));

  const fine = await runner.table([{ n: 1, at: "2020-01-01T00:00:00.000000001Z" }], { at: "timestamp[ns, UTC]" });
  await assert.rejects(runner.run(same, { rows: fine }), /Column "at" of "rows" has nanoseconds/);
  const rest = sql({ inputs: { rows: table() }, output: table(), query: "select * exclude ('at') from rows" });
  assert.equal((await runner.run(rest, { rows: fine })).numRows, 1);
});

Deno.test("a small result keeps NaN apart from null, and a byte order mark", async () => {
  assert.deepEqual(await ask("select 'nan'::double as nan, null::double as none, chr(65279) || 'a' as text"), [
    { nan: NaN, none: null, text: "\ufeffa" },
  ]);
});

Deno.test("a semicolon in a string, a name or a comment ends no statement", () => {
  const first = `select ';', e'\\';', ";", $a$;$a$, $$;$$ /* /* ; */ ; */ + 1`;
  assert.deepEqual(statementsOf(`;${first}; -- ;\nselect $x`).map(({ text }) => text), [first, "select $x"]);
});

Deno.test("a table that is large enough for a second thread gives the same answers, and is then cached", async () => {
  using box = new Sandbox();
  writeWorkflow(
    box,
    `const make = task({ inputs: {}, output: table({ n: "int32" }),
       run: () => ({ n: Int32Array.from({ length: 2_100_000 }, (_, at) => at % 3) }) });
     const ask = (query) => sql({ inputs: { rows: table() }, output: table(), query });
     const first = task({ inputs: { rows: table() }, output: number, run: ({ rows }) => rows.numbers("n")[0] });`,
    `const rows = stage("make", make, {});
     return stage("first", first, { rows: stage("sum", ask(params.query), { rows }) });`,
    `query: z.string().default("select sum(n)::double as n from rows")`,
  );
  assert.equal((await box.json("run", "w.ts", "--jobs", "2")).results, 2_100_000);
  assert.deepEqual(reasons(await box.json("run", "w.ts", "--jobs", "2")), {});
  const { stderr } = await box.quiver("run", "w.ts", "--jobs", "2", "--query", "select sum(n from rows");
  assert.match(stderr, /sum failed: Parser error/);
});

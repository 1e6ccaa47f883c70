import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zstdCompressSync } from "node:zlib";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { numberFormat } from "../../lib/read/formats/xlsx/number-formats.ts";
import { polars } from "../../lib/table/polars/library.ts";
import { read, workbook, zip } from "./support.ts";

const rowsOf = async (...given: Parameters<typeof read>) => JSON.stringify((await read(...given)).rows);

Deno.test("a compressed or typed file that is cut anywhere is refused", async () => {
  const text = Array.from({ length: 40 }, (_, row) => `k${row},${row * row}\n`).join("");
  const files = [
    gzipSync(`a,b\n${text}`),
    zstdCompressSync(`a,b\n${text}`),
    zip({ "a.csv": `a,b\n${text}` }),
    tableToIPC(tableFromArrays({ a: [1, 2] }), "file"),
    polars().DataFrame({ a: [1, 2] }).writeParquet(),
  ];
  for (const bytes of files) {
    for (let end = bytes.length - 1; end > 8; end -= end > bytes.length - 10 ? 1 : 23) {
      await assert.rejects(read(bytes.subarray(0, end)), /damaged or cut short/, `${bytes.subarray(0, 4)} at ${end}`);
    }
  }
});

Deno.test("a damaged page of Parquet is refused without a crash, and the next file is read", async () => {
  const good = polars().DataFrame({ a: ["x", "y", "z"], b: [[1], [2], [3]] }).writeParquet({
    compression: "uncompressed",
  });
  let refusals = 0;
  for (let at = 4; at < 120; at += 3) {
    await read(Buffer.from(good).fill(0x7f, at, at + 3)).catch((error) => {
      assert.match(error.message, /^in.csv (is damaged|uses what this reader lacks)/);
      refusals++;
    });
  }
  assert.ok(refusals > 10);
  assert.equal((await read(good)).rows.length, 3);
});

Deno.test("a long nested column is read whole and in order", async () => {
  const pl = polars();
  const rows = pl.DataFrame({ n: Float64Array.from({ length: 300_000 }, (_, row) => row % 7) });
  const bytes = rows.select(pl.struct([pl.col("n")]).alias("a")).writeParquet();
  const found = (await read(bytes)).rows;
  assert.deepEqual([found.length, found.every((row, at) => row["a.n"] === at % 7)], [300_000, true]);
});

Deno.test("an Arrow stream that is cut between its batches is noted", async () => {
  const stream = tableToIPC(tableFromArrays({ a: [1, 2] }), "stream");
  assert.equal((await read(stream)).notes, "");
  assert.match((await read(stream.subarray(0, -8))).notes, /no end marker/);
  await assert.rejects(read(stream.subarray(0, -12)), /cut short/);
});

Deno.test("every member of a gzip file and frame of a zstd file is read, and a cut last one is noticed", async () => {
  const skippable = Buffer.from("5e2a4d1803000000616263", "hex");
  const long = "1,x\n".repeat(100_000);
  for (const [pack, between] of [[gzipSync, Buffer.of()], [zstdCompressSync, skippable]] as const) {
    const parts = [between, pack("a,b\n"), pack(""), between, pack(long), pack("2,y\n"), between];
    assert.equal((await read(Buffer.concat(parts))).counts.read, 100_001);
    for (const end of [1, 3, 12]) {
      await assert.rejects(read(Buffer.concat([...parts, pack("3,z\n").subarray(0, end)])), /damaged or cut short/);
    }
  }
});

Deno.test("JSON's strings stay as they are unless a type is declared", async () => {
  const rows = [{ a: "NA", b: "1.10", c: "", d: " x ", e: "2024-01-31", f: "true" }];
  assert.deepEqual((await read(JSON.stringify(rows))).rows, rows);
  assert.deepEqual((await read(JSON.stringify([Object.keys(rows[0]), Object.values(rows[0])]))).rows, rows);
  const wanted = { a: "float64", b: "float64", c: "date" } as const;
  assert.deepEqual((await read(JSON.stringify(rows), { wanted, others: "drop" })).rows, [{ a: null, b: 1.1, c: null }]);
  assert.equal((await read(JSON.stringify(rows), { missing: ["NA"] })).rows[0].a, null);
});

Deno.test("a key that an object repeats keeps both values, wherever it stands", async () => {
  const plain = Array.from({ length: 2000 }, (_, id) => JSON.stringify({ id, at: 'a":1,"at":2', in: { id } }));
  assert.equal((await read(plain.join("\n"))).notes, "");
  for (const last of ['{"id":1,"in":{"id":3},"id":2}', '{"id":1,"\\u0069d":2}']) {
    const { rows, notes } = await read([...plain, last].join("\n"));
    assert.deepEqual([rows[2000].id, rows[2000].id_2, rows[0].id_2], [1, 2, null]);
    assert.equal(notes, "Gave the suffix _2 to a key that occurs twice in one object: in.csv line 2001.");
  }
  const wrapped = await read(`{"data":[${plain},{"in":{"id":1,"id":2}}]}`);
  assert.equal(wrapped.rows[2000]["in.id_2"], 2);
  assert.match(wrapped.notes, /occurs twice/);
});

Deno.test("JSON keeps its keys in order and apart, and its digits", async () => {
  assert.equal(await rowsOf('[{"k":"x","2021":1,"2020":2}]'), '[{"k":"x","2021":1,"2020":2}]');
  assert.equal(await rowsOf('[{"id":1,"id":2}]'), '[{"id":1,"id_2":2}]');
  assert.equal(await rowsOf('[{"a.b":1,"a":{"b":2}}]'), '[{"a.b":1,"a.b_2":2}]');
  assert.equal(await rowsOf('[{"a":1},{"A":2,"a":3}]'), '[{"a":1,"A":null},{"a":3,"A":2}]');
  assert.equal(await rowsOf('[{"a":[12345678901234567890]}]'), '[{"a":"[12345678901234567890]"}]');
  assert.match((await read('[{"a":12345678901234.56789}]')).notes, /^Rounded "a"/);
  assert.deepEqual((await read('[{"a":Infinity},{"a":NaN}]')).rows, [{ a: Infinity }, { a: null }]);
});

Deno.test("one JSON object is a wrapper of rows only on proof", async () => {
  const order = '{"order":1,"total":30,"items":[{"sku":"a"},{"sku":"b"}]}';
  const skus = '[{"sku":"a"},{"sku":"b"}]';
  assert.equal((await read(order)).rows.length, 1);
  assert.equal(await rowsOf(order, { records: "items" }), skus);
  assert.equal(await rowsOf(order, { wanted: { sku: "string" } }), skus);
  assert.equal(await rowsOf(`{"nextPageToken":"x","total":2,"items":${skus}}`), skus);
  assert.equal(await rowsOf(`{"hits":{"hits":${skus}}}`, { records: "hits.hits" }), skus);
  assert.equal((await read({ "a.jsonl": `{"id":1,"results":${skus}}` })).rows.length, 1);
  assert.equal((await read('{"tags":["a","b"],"sizes":[1]}')).rows.length, 1);
  await assert.rejects(
    read(`{"a":${skus},"b":${skus}}`),
    /several lists of records: "a", "b". Choose one with --records/,
  );
});

Deno.test("a line of paging data is skipped, and a record about pages is not", async () => {
  assert.equal(await rowsOf('{"page":1,"per_page":50,"total":1}\n{"id":1,"total":9}\n'), '[{"id":1,"total":9}]');
  assert.equal(await rowsOf('{"meta":{"n":1}}\n{"id":1}\n'), '[{"id":1}]');
  assert.equal((await read('{"page":1,"count":3}\n{"page":2,"count":5}\n')).rows.length, 2);
  assert.equal((await read('{"count":1}\n{"name":"x"}\n')).rows.length, 2);
});

Deno.test("pandas' JSON keeps an index of ids, and drops one that counts", async () => {
  const withIds = '[{"index":2021,"n":5},{"index":2019,"n":6}]';
  assert.equal(await rowsOf('{"n":{"2021":5,"2019":6}}'), withIds);
  assert.equal(await rowsOf('{"2021":{"n":5},"2019":{"n":6}}'), withIds);
  assert.equal(await rowsOf('{"columns":["n"],"index":[2021,2019],"data":[[5],[6]]}'), withIds);
  assert.equal(await rowsOf('{"n":{"0":5,"1":6}}'), '[{"n":5},{"n":6}]');
});

Deno.test("the names of partition folders are decoded", async () => {
  const values = ["S%C3%A3o%20Paulo", "a%2Fb+c", "100%", "NA", "__HIVE_DEFAULT_PARTITION__"];
  const files = Object.fromEntries(values.map((value, at) => [`year=202${at}/the%20city=${value}/a.csv`, "k\nx\n"]));
  const { rows } = await read(files);
  assert.deepEqual(rows.map((row) => row["the city"]), ["São Paulo", "a/b+c", "100%", "NA", null]);
  assert.equal(rows[4].year, 2024);
});

Deno.test("a column that files give different types takes one that holds them all, or says that it became text", async () => {
  const pl = polars();
  const file = (cast: (column: ReturnType<typeof pl.col>) => ReturnType<typeof pl.col>) =>
    pl.DataFrame({ x: [1001] }).select(cast(pl.col("x").cast(pl.Int64))).writeParquet();
  const times = await read({ a: file((x) => x.cast(pl.Datetime("ms"))), b: file((x) => x.cast(pl.Datetime("us"))) });
  assert.deepEqual(times.rows.map(({ x }) => (x as Date).toISOString()), [
    "1970-01-01T00:00:01.001Z",
    "1970-01-01T00:00:00.001001Z",
  ]);
  const mixed = await read({ a: file((x) => x), b: file((x) => x.cast(pl.String)) });
  assert.deepEqual(mixed.rows, [{ x: "1001" }, { x: "1001" }]);
  assert.match(mixed.notes, /Kept "x" as text, since it comes as int64 and string/);
});

Deno.test("a workbook's number formats change a value only where they carry its meaning", () => {
  const shown = (code: string, stored: string, startsIn1904 = false) => numberFormat(code, startsIn1904)(stored);
  assert.equal(shown("[h]:mm", "-1.5"), "-36:00:00");
  assert.equal(shown("[$-409]h:mm AM/PM", "0.75"), "18:00:00");
  assert.equal(shown("000\\-00\\-0000", "1234567"), "001-23-4567");
  assert.equal(shown("[<=99999]00000;00000\\-0000", "21340001"), "02134-0001");
  assert.deepEqual(["59", "60", "61"].map((day) => shown("d-mmm-yy", day)), ["1900-02-28", "1900-02-29", "1900-03-01"]);
  assert.equal(shown("yyyy-mm-dd", "1", true), "1904-01-02");
  for (const code of ["General", "0", "0.00", "#,##0", "0%", "0.00E+00", '0 "days"', "[Red]0;\\(0\\)", "@"]) {
    assert.equal(shown(code, "7"), "7", code);
  }
});

Deno.test("a sheet is chosen only where the others are plainly no data, and prose is not split", async () => {
  const codes = ["code", "a", "b", "c"].map((text) => [text]);
  await assert.rejects(read(workbook({ One: [["a", "b"], [1, 2]], Two: codes })), /several sheets/);
  assert.equal((await read(workbook({ Notes: codes, Data: [["a", "b"], [1, 2]] }))).rows.length, 1);
  assert.equal(await rowsOf(workbook({ A: [["Last, first"], ["Doe, Jo"]] })), '[{"Last, first":"Doe, Jo"}]');
  assert.equal(await rowsOf(workbook({ A: [["name"], ["Doe,Jo"]] })), '[{"name":"Doe,Jo"}]');
  assert.equal(await rowsOf(workbook({ A: [["k;n"], ["a;1,5"]] })), '[{"k":"a","n":1.5}]');
});

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { QuiverError } from "quiver";
import type { ReadOptions } from "../../lib/read/options.ts";
import { polars } from "../../lib/table/polars/library.ts";
import { type Contents, read, zip } from "./support.ts";

const FINES = { wanted: { county: "string", fine: "float64" } } as const;

Deno.test("rows that cannot be read are rejected with file, line and reason, and the rest stay", async () => {
  const csv = ["county,fine,note", 'K,1,"two\nlines"', "Q,2", "R,3,x,y", "NY,lots,x", 'BX,4,"open', "K,5,x", "Q,6"]
    .join("\n");
  const { rows, rejects, counts, notes } = await read(csv, { ...FINES, maxRejects: 1 });
  assert.deepEqual(rows.map(({ fine }) => fine), [1, 5]);
  assert.deepEqual(rejects.map(Object.values), [
    ["in.csv", 4, "too few fields: 2, where the header has 3"],
    ["in.csv", 5, "too many fields: 4, where the header has 3"],
    ["in.csv", 6, 'column "fine" holds "lots", which is not a number'],
    ["in.csv", 7, "a quote opens and never closes"],
    ["in.csv", 9, "too few fields: 2, where the header has 3"],
  ]);
  assert.deepEqual(counts, { read: 7, rejected: 5 });
  assert.match(notes, /^Rejected 5 of 7 rows/);
  await assert.rejects(read(csv, FINES), /Could not read 5 of 7 rows, which is over the 5% allowed[^]*--max-rejects/);
});

Deno.test("a stray quote costs one row, not those up to the next quote", async () => {
  const { rows, rejects } = await read('a,b\n1,x\n2,"y\n3,z\n4,"w"\n');
  assert.deepEqual([rows.map(({ a }) => a), rejects.map(({ line }) => line)], [[1, 3, 4], [3]]);
});

Deno.test("a last row cut short is one reject in any text format, unless none is allowed", async () => {
  for (const cut of ["a,b\n1,2\n3", '{"a":1,"b":2}\n{"a":3,"b', '[{"a":1,"b":2},\n{"a":3,"b']) {
    const { rows, counts } = await read(cut);
    assert.deepEqual({ rows, counts }, { rows: [{ a: 1, b: 2 }], counts: { read: 2, rejected: 1 } });
    await assert.rejects(read(cut, { maxRejects: 0 }), /1 of 2 rows/);
  }
});

Deno.test("short rows are padded, and bad values emptied, only on request", async () => {
  const short = "a,b,c\n1,2,3\n4,5\n6,7\n";
  await assert.rejects(read(short), /--pad-short-rows/);
  assert.deepEqual((await read(short, { padShortRows: true })).rows[1], { a: 4, b: 5, c: null });
  const { rows, notes } = await read("k,n\na,1\nb,x\n", { wanted: { n: { type: "int32", invalid: "null" } } });
  assert.deepEqual(rows.map(({ n }) => n), [1, null]);
  assert.match(notes, /Left "n" empty where it is not a whole number of 32 bits: in.csv line 3/);
});

Deno.test("headers match loosely, by alias, or by --columns", async () => {
  const wanted = {
    issue_date: "string",
    county: { type: "string", aliases: ["boro"] },
    fine: "float64",
    gone: { type: "bool", optional: true },
  } as const;
  const csv = " Issue.DATE ,BORO,Amount,Fine,Other\nx,K,5,no,1\n";
  const { rows } = await read(csv, { wanted, columns: ["amount=fine"], others: "drop" });
  assert.deepEqual(rows, [{ issue_date: "x", county: "K", fine: 5 }]);
});

Deno.test("a file with no header says so, and takes its names as an option", async () => {
  await assert.rejects(read("K,65\nQ,35\n"), /in.csv seems to have no header: line 1 .*--header/);
  const files = { "a.csv": "K,65\nQ,35\n", "b.csv": "Fine,County\n5,R\n" };
  const { rows } = await read(files, { header: ["county", "fine"] });
  assert.deepEqual(rows, [{ county: "K", fine: 65 }, { county: "Q", fine: 35 }, { county: "R", fine: 5 }]);
  assert.deepEqual((await read("10,20\n1,2\n", { headerLine: 1 })).rows, [{ 10: 1, 20: 2 }]);
});

Deno.test("another code page is refused by line, and read with --encoding", async () => {
  const cyrillic = Buffer.from("a,b\n1,x\n2,\xcc\xee\xf1\xea\xe2\xe0\n", "latin1");
  await assert.rejects(read(cyrillic), /in.csv line 3 is neither UTF-8 nor Windows-1252.*--encoding/);
  assert.equal((await read(cyrillic, { encoding: "windows-1251" })).rows[1].b, "Москва");
});

const damagedZip = () =>
  zip({ "a.csv": "a,b\n1,2\n" }).map((byte, at, all) => at === all.length - 57 ? byte ^ 1 : byte);
const REFUSALS: Record<string, [() => Contents, RegExp, ReadOptions?]> = {
  "an empty file": [() => "", /in.csv is empty/],
  "a file of blank lines": [() => "\ufeff\r\n,,\r\n", /in.csv is empty/],
  "an empty JSON array": [() => "[]", /in.csv is empty/],
  "an HTML page": [() => "<!DOCTYPE html><title>404 Not Found</title>", /HTML page titled "404 Not Found"/],
  "an old workbook": [() => Buffer.from("d0cf11e0a1b11ae1", "hex"), /Save it as xlsx/],
  "binary data": [() => Uint8Array.from({ length: 99 }, (_, at) => at + 1), /is not text/],
  "a missing column": [
    () => "County,Fines\nK,1\n",
    /no column "fine". The nearest are "Fines".*--columns "Fines=fine"/,
    FINES,
  ],
  "two columns for one name": [
    () => "county,Fine $,Fine €\nK,1,2\n",
    /several columns that could be "fine".*--columns/,
    FINES,
  ],
  "a malformed rename": [() => "a\n1\n", /--columns takes renames like old=new/, { columns: ["a"] }],
  "too few names": [() => "1,2\n", /--header gives 1 names, but in.csv line 1 has 2/, { header: ["a"] }],
  "an unknown encoding": [() => "a\n1\n", /--encoding "klingon" is not known/, { encoding: "klingon" }],
  "a cut gzip file": [() => gzipSync("a,b\n1,2\n").subarray(0, 20), /damaged or cut short/],
  "a cut zip file": [() => zip({ "a.csv": "a\n1\n" }).subarray(0, 50), /damaged or cut short/],
  "a zip with a wrong checksum": [damagedZip, /in.csv\/a.csv is damaged or cut short \(wrong checksum\)/],
  "a cut Parquet file": [() => polars().DataFrame({ a: [1] }).writeParquet().subarray(0, 60), /damaged or cut short/],
  "broken JSON": [() => `[{"a":1},\n{"a":"x},\n${'{"a":1},\n'.repeat(9)}]`, /not valid JSON.*line 2/],
  "a huge field": [() => `a,b\n1,2\n3,4\n5,${"x".repeat(17e6)}\n`, /line 4 is longer than 16.0 MB/],
  "a huge first line": [() => "x".repeat(17e6), /line 1 is longer than 16.0 MB/],
  "too many columns": [() => "a,".repeat(10_001), /more than 10,000 columns/],
  "deep JSON": [() => `[{"a":${"[".repeat(70)}`, /nests JSON more than 64 deep/],
  "a zip bomb": [() => zip({ "a.csv": Buffer.alloc(101e6, "a") }), /unpacks to more than 200 times/],
  "a gzip bomb": [
    () => Buffer.concat([gzipSync("a\n"), ...new Array(110).fill(gzipSync(`${"7".repeat(999)}\n`.repeat(1000)))]),
    /unpacks to more than 200 times/,
  ],
  "archives in archives": [() => gzipSync(gzipSync(gzipSync(gzipSync("a\n1\n")))), /more than 3 archives/],
};

for (const [what, [save, message, options]] of Object.entries(REFUSALS)) {
  Deno.test(`${what} is refused with its cause`, async () => {
    await assert.rejects(read(save(), options), (error) => {
      assert.ok(error instanceof QuiverError, String(error));
      assert.match(error.message, message);
      return true;
    });
  });
}

/** Small invented files, each of which a careless reader gets wrong. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { read, readAt } from "./support.ts";

const FOLDER = join(import.meta.dirname!, "../fixtures/files");
const at = (text: string) => new Date(text);

/** The names, the rows, and what the notes must say. Without a pattern there must be none. */
const CASES: Record<string, [string, unknown[][], RegExp?]> = {
  "binary.parquet": ["id,hash", [[1n, Uint8Array.of(255, 254, 1)], [2n, Uint8Array.of(128, 129)]]],
  "chartsheet.xlsx": ["item,n", [["a", 1], ["b", 2]]],
  "csv-in-one-column.xlsx": [
    "shop,day,sales",
    [["North", at("2024-03-01"), 12], ["South, old", at("2024-03-02"), 7], ["East", at("2024-03-03"), 9]],
    /Split the lines/,
  ],
  "currency-headers": ["id,price ($),price (€)", [[1, 10, null], [2, null, 20]]],
  "decimal256.arrow": ["id,amt", [[1n, 1.5], [2n, 2.5]]],
  "dotted-ip.csv": [
    "host,ip",
    [["a", "192.168.100.101"], ["b", "192.168.100.102"], ["c", "10.100.200.250"]],
    /IP address/,
  ],
  "first-row-below-limit.csv": [
    "site,lead,zinc",
    [["Well A", "<0.5", "<1"], ["Well B", "1.2", "4"], ["Well C", "0.9", "7"], ["Well D", "2.5", "3"]],
    /^Kept a first row/,
  ],
  "formulas.xlsx": ["a,b,sum", [[1, 2, null], [3, 4, null]], /no saved value.*cell C2 and 1 more/],
  "header-hash.csv": ["#,name,score", [["A1", "Ann", "absent"], ["A2", "Bo", "7"], ["A3", "Cy", "8"]]],
  "hours-over-24.xlsx": ["who,hours", [["a", "37:30:00"], ["b", "08:00:00"]]],
  "index-years.csv": ["column_1,sales,staff", [[2019, 5, 1], [2020, 6, 2], [2021, 7, 3]], /^Kept an index/],
  "infinity.csv": ["id,ratio", [["a", 1.5], ["b", Infinity], ["c", -Infinity]]],
  "interval.parquet": ["id,u", [[1, { months: 0, days: 3, nanoseconds: 0n }]]],
  "january-1900.xlsx": ["a,d", [[1, at("1900-01-15")], [2, at("1900-03-01")]]],
  "long-decimal.parquet": ["id,amt", [["9007199254740993", 1.1], ["1234567890123456789", "12345678901234567.89"]]],
  "meta-then-rows.json": ["country.id,date,value", [["AW", "2020", 1], ["AX", "2020", 2]], /^Skipped paging data/],
  "na-country.csv": [
    "country,iso2,continent",
    [["Namibia", "NA", "AF"], ["Canada", "CA", "NA"], ["France", "FR", "EU"]],
    /Kept "NA" as a value of "iso2"/,
  ],
  "offsets-across-files": [
    "id,at",
    [["a", at("2024-01-31T12:00Z")], ["b", at("2024-01-31T12:00Z")]],
    /offsets from UTC differ: b.csv line 2/,
  ],
  "one-order.jsonl": ["order,total,items", [[1, 30, '[{"sku":"a"},{"sku":"b"}]']], /--records items/],
  "onecol-plus-about.xlsx": ["code", Array.from({ length: 20 }, (_, row) => [`c${row}`]), /only the sheet "emails"/],
  "row-like-header.csv": [
    "source,target",
    [["alpha", "beta"], ["target", "source"], ["gamma", "delta"], ["eps", "zeta"]],
    /^Kept a row that may be another header/,
  ],
  "sum-last.csv": ["day,visits,refunds", [[1, 10, 1], [2, 20, 1], [3, 30, 2], [4, 60, null]], /^Kept a last row/],
  "total-company.csv": ["company,revenue", [["Shell", 380], ["BP", 240], ["Total", 200]], /is no sum/],
  "two-hdr.xlsx": [
    "Region,Sales Q1,Sales Q2,Cost Q1,Cost Q2",
    [["North", 1, 2, 3, 4], ["South", 5, 6, 7, 8]],
    /^Joined two header rows/,
  ],
  "typed-strings.parquet": ["iso2,zip,version,choices", [["NA", "12345", "1.10", "1,2"], [
    "FR",
    "90210",
    "1.1",
    "3,4",
  ]]],
  "tz-utc-mix.csv": [
    "id,at",
    [["a", at("2024-01-31T23:30Z")], ["b", at("2024-01-31T22:30Z")]],
    /offsets from UTC differ/,
  ],
  "uuid.parquet": ["id,u", [[1, "550e8400-e29b-41d4-a716-446655440000"]]],
  "year-columns.csv": ["country,2021,2020", [["X", 1, 2], ["Y", 3, 4]]],
  "zip-format.xlsx": ["town,zip", [["a", "02134"], ["b", "00501"]]],
  "zoned.parquet": ["at", [[at("2024-11-03T05:30Z")], [at("2024-11-03T06:30Z")]]],
  "zstd-pzstd.csv.zst": ["a,b", [[1, "x"], [2, "y"]]],
};

for (const name of readdirSync(FOLDER).filter((name) => name !== "zstd-cut-short.csv.zst")) {
  Deno.test(`${name} is read right`, async () => {
    const [names, cells, note = /^$/] = CASES[name];
    const { columns, rows, notes } = await readAt(join(FOLDER, name));
    assert.deepEqual([Object.keys(columns).join(), rows.map(Object.values)], [names, cells]);
    assert.match(notes, note);
  });
}

Deno.test("zstd-cut-short.csv.zst is refused", async () => {
  await assert.rejects(readAt(join(FOLDER, "zstd-cut-short.csv.zst")), /cut short/);
});

Deno.test("a file of 10,000 columns is read whole and in order", async () => {
  const names = Array.from({ length: 10_000 }, (_, at) => `c${at}`);
  const { rows } = await read([names, names.map((_, at) => at), names.map(() => 1)].join("\n"));
  assert.deepEqual([rows.length, Object.keys(rows[0]), rows[0].c9999], [2, names, 9999]);
});

/**
 * Spark 4.3.0 wrote the synthetic fixtures from the two rows below: `first` and `second` with
 * `partitionBy("city", "version")`, into the folders named here, and `legacy` with `spark.sql.parquet.writeLegacyFormat`.
 */
import assert from "node:assert/strict";
import { read } from "./support.ts";

const fixture = (name: string) => Deno.readFileSync(new URL(`../fixtures/spark/${name}.parquet`, import.meta.url));

const ROWS = [{
  "id": 1n,
  "code": "NA",
  "big": "12345678901234567890.12",
  "small": 1.1,
  "at": "2024-01-31T12:00:00.000001Z",
  "day": new Date("9999-12-31"),
  "list": [1, null],
  "map": new Map([["a", 1n]]),
  "point.x": 1.5,
  "bytes": Uint8Array.of(255, 0),
  "city": "São/Paulo: 1+1",
  "version": "1.10",
}, {
  "id": 9007199254740993n,
  "code": "",
  "big": null,
  "small": null,
  "at": "9999-12-31T23:59:59.999999Z",
  "day": null,
  "list": [],
  "map": null,
  "point.x": null,
  "bytes": null,
  "city": null,
  "version": "1.1",
}];

const SOURCES = {
  "a partitioned folder": () => ({
    "_SUCCESS": "",
    "city=São%2FPaulo%3A 1+1/version=1.10/part-00000.snappy.parquet": fixture("first"),
    "city=__HIVE_DEFAULT_PARTITION__/version=1.1/part-00000.snappy.parquet": fixture("second"),
  }),
  "the legacy format": () => fixture("legacy"),
};

for (const [name, source] of Object.entries(SOURCES)) {
  Deno.test(`what Spark writes reads whole: ${name}`, async () => {
    const { rows, notes } = await read(source());
    assert.equal(notes, "");
    assert.deepEqual(rows.map((row) => ({ ...row, at: (row.at as Date).toISOString() })), ROWS);
  });
}

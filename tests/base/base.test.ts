import assert from "node:assert/strict";
import { relative } from "node:path";
import { listSourceFiles } from "../../lib/base/source-files.ts";
import { Database } from "../../lib/base/sqlite.ts";
import { formatCount, formatDuration, parseDuration, parseSize } from "../../lib/base/text/units.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a database is migrated forward with its rows, and a newer one is refused", () => {
  using box = new Sandbox();
  const [path, first] = [box.path("a.db"), "CREATE TABLE t (a); INSERT INTO t VALUES (1)"];
  new Database(path, [first]).close();
  const migrated = new Database(path, [first, "ALTER TABLE t ADD b DEFAULT 2"]);
  assert.deepEqual(migrated.all<object>("SELECT * FROM t").map(Object.values), [[1, 2]]);
  migrated.close();
  assert.throws(() => new Database(path, [first]), /format version 2.*up to version 1\. Upgrade/);
});

Deno.test("a source lists its data files in name order, without markers and hidden files", () => {
  using box = new Sandbox();
  for (const name of ["b.csv", "a.csv", "sub/c.csv", "_SUCCESS", ".a.csv.crc", "~$a.xlsx"]) {
    box.write(`d [1]/${name}`, "x");
  }
  const listed = (source: string) => listSourceFiles(box.path(source)).map((path) => relative(box.path("d [1]"), path));
  assert.deepEqual(listed("d [1]"), ["a.csv", "b.csv", "sub/c.csv"]);
  assert.deepEqual(listed("d [1]/*.csv"), ["a.csv", "b.csv"]);
  assert.deepEqual(listed("d [1]/**/c.*"), ["sub/c.csv"]);
  assert.throws(() => listed("d [1]/*.json"), /No file matches/);
});

Deno.test("durations, sizes and counts are read and written", () => {
  assert.deepEqual(["250ms", "10m", "1h 30m", 5].map(parseDuration), [250, 600_000, 5_400_000, 5]);
  assert.throws(() => parseDuration("10"), /not a duration/);
  assert.deepEqual(["1.5GB", "10k", "0"].map(parseSize), [1.5e9, 1e4, 0]);
  assert.deepEqual([999.7, 61_000, 3_720_000].map(formatDuration), ["1.0 s", "1 min 1 s", "1 h 2 min"]);
  assert.deepEqual([1234567, -1234.5678, 12].map(formatCount), ["1,234,567", "-1,234.5678", "12"]);
});

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readFiles } from "quiver";
import { framesOfArrow } from "../../lib/table/arrow/frames.ts";
import { framesOfParquet } from "../../lib/table/parquet/read.ts";
import { writeParquet } from "../../lib/table/parquet/write.ts";
import { openTable } from "../../lib/table/table.ts";
import { textAt } from "../../lib/table/vector.ts";
import { vectorOf } from "../../lib/table/frame.ts";
import { writeTable } from "../../lib/table/write.ts";
import { realData, testNeeding, testOnRealData } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

const python = Deno.env.get("QUIVER_TEST_PYTHON");
const NEEDS = "pyarrow, pandas, Polars and DuckDB, named by QUIVER_TEST_PYTHON";

async function run(script: string, ...args: string[]) {
  const output = await new Deno.Command(python!, { args: [join(import.meta.dirname!, "peers", script), ...args] })
    .output();
  assert.ok(output.success, new TextDecoder().decode(output.stderr));
  return new TextDecoder().decode(output.stdout);
}

async function readInto(box: Sandbox, path: string) {
  const { table, rejects } = await readFiles(path);
  const copy = box.path(crypto.randomUUID());
  Deno.copyFileSync(table.path, copy);
  for (const { path } of [table, rejects]) Deno.removeSync(path);
  return copy;
}

testNeeding(
  NEEDS,
  python,
  "every type, as each library saves it, keeps its values when read, passed on and saved",
  async () => {
    using files = new Sandbox();
    using box = new Sandbox();
    await run("write_files.py", files.folder);
    const pairs: string[] = [];
    for (const name of readdirSync(files.folder).filter((name) => !name.endsWith(".other"))) {
      const [path, stored] = [files.path(name), box.path(name)];
      const isParquet = name.endsWith(".parquet");
      await writeTable(isParquet ? framesOfParquet(path) : framesOfArrow(path), stored, {});
      pairs.push(path, await readInto(box, path));
      if (name.includes("long")) continue;
      pairs.push(path, stored);
      if (!isParquet) continue;
      await writeParquet(openTable(stored), `${stored}.again`);
      pairs.push(path, `${stored}.again`);
    }
    assert.ok(pairs.length > 80);
    const rowsOf = async (name: string) => openTable(await readInto(box, files.path(name))).rows();
    assert.deepEqual(await rowsOf("range.other"), [{ n: 5n, year: 2019n }, { n: 6n, year: 2020n }]);
    assert.deepEqual((await rowsOf("twice.other")).map(Object.values), [[1n, 2n, 3n]]);

    // A task sees cells and may hand them back; a download shows text, which reads back under the same types.
    const table = openTable(box.path("pyarrow.arrow"));
    const exact = table.select(table.names.filter((name) => !/^(float|far$|sparse|dense)/.test(name)));
    const texts = exact.names.map((name) => [name, [0, 1, 2].map((row) => textAt(vectorOf(exact, name), row))]);
    await writeTable(exact, box.path("exact"), {});
    for (const [name, data] of [["cells", exact.rows()], ["texts", exact.with(Object.fromEntries(texts))]] as const) {
      await writeTable(data, box.path(name), exact.columns);
      pairs.push(box.path("exact"), box.path(name));
    }
    const forPolars = exact.select(exact.names.filter((name) => !/^(interval|decimal256|2020)/.test(name)));
    await writeTable(forPolars, box.path("before"), {});
    await writeTable(openTable(box.path("before")).lazy(), box.path("after"), forPolars.columns);
    pairs.push(box.path("before"), box.path("after"));
    assert.equal(await run("compare.py", ...pairs), "");
  },
);

const hasBoth = python && Deno.env.get("QUIVER_TEST_DATA");
testNeeding(`${NEEDS}, and the real data`, hasBoth, "the Parquet project's test files read as in pyarrow", async () => {
  using box = new Sandbox();
  const folder = realData("parquet-testing");
  // pyarrow refuses the first, and overflows the second's far dates.
  const beyondPyarrow = ["incorrect_map_schema.parquet", "int96_from_spark.parquet"];
  const names = readdirSync(folder).filter((name) => name.endsWith(".parquet") && !beyondPyarrow.includes(name));
  const pairs: string[] = [];
  for (const name of names) pairs.push(join(folder, name), await readInto(box, join(folder, name)));
  assert.ok(names.length >= 65);
  assert.equal(await run("compare.py", ...pairs), "");

  const times = openTable(await readInto(box, join(folder, "int96_from_spark.parquet"))).categories("a").levels;
  assert.deepEqual(times, [
    "2024-01-01T20:34:56.123456",
    "2024-01-01T01:00:00",
    "9999-12-31T03:00:00",
    "2024-12-30T23:00:00",
    "+290000-12-30T23:00:00",
  ]);
});

testOnRealData("a large Parquet file keeps its column of the null type", async () => {
  const path = realData("taxi/green-2022/green_tripdata_2022-01.parquet");
  for (const keeps of [() => true, (name: string) => name === "ehail_fee"]) {
    let rows = 0;
    for await (const frame of framesOfParquet(path, { keeps })) {
      rows += frame.select(["ehail_fee"]).rows().filter(({ ehail_fee }) => ehail_fee === null).length;
    }
    assert.equal(rows, 62_495);
  }
});

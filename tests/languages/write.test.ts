import assert from "node:assert/strict";
import { write } from "quiver/tasks";
import { testTask } from "quiver/testing";
import { GcsStore } from "../../lib/storage/gcs/store.ts";
import { filesIn } from "../../lib/write/listing.ts";
import { Sandbox } from "../support/sandbox.ts";
import { startGcs, testWithServices } from "../support/services.ts";
import { printedByPython, reasons, testWithPython, writeWorkflow } from "./support.ts";

const table = [
  { shop: "a/b=c %", text: '=1+1,"x"\n', id: 2n ** 62n + 1n },
  { shop: null, text: "", id: 2n },
  { shop: "a/b=c %", text: null, id: null },
];

testWithPython("each format, whole or partitioned, reads back the same in pyarrow", async () => {
  using box = new Sandbox();
  for (const name of ["t.parquet", "t.csv", "t.arrow", "t.jsonl"]) {
    assert.deepEqual((await testTask(write, { table, to: box.path(name) })).output, {
      path: box.path(name),
      files: 1,
      rows: 3,
    });
  }
  await testTask(write, { table, to: box.path("parts"), partitionBy: ["shop"] });
  const read = await printedByPython(
    `import json, os, sys, pyarrow.csv as csv, pyarrow.dataset as ds, pyarrow.feather as feather, pyarrow.parquet as pq
os.chdir(sys.argv[1])
nulls = csv.ConvertOptions(strings_can_be_null=True, quoted_strings_can_be_null=False)
tables = [pq.read_table("t.parquet"), feather.read_table("t.arrow"), csv.read_csv("t.csv", convert_options=nulls)]
rows = [table.to_pylist() for table in [*tables, ds.dataset("parts", partitioning="hive").to_table()]]
rows.append([json.loads(line) for line in open("t.jsonl")])
print(json.dumps([sorted([[row["shop"], row["text"], str(row["id"])] for row in some], key=lambda row: row[2]) for some in rows]))`,
    box.folder,
  );
  const expected = [[null, "", "2"], [table[0].shop, table[0].text, "4611686018427387905"], [
    table[0].shop,
    null,
    "None",
  ]];
  assert.deepEqual(read, Array(5).fill(expected));
});

Deno.test("a folder is replaced whole, and never one that holds someone else's file", async () => {
  using box = new Sandbox();
  const save = (table: object[], to = "out") =>
    testTask(write, { table, to: box.path(to), partitionBy: ["k"], format: "csv" });
  await save([{ k: 1, v: 1 }, { k: 2, v: 2 }]);
  await save([{ k: 2, v: 3 }]);
  assert.deepEqual(filesIn(box.folder), [".out.quiver.json", "out/k=2/part-00000.csv"]);
  await assert.rejects(save([{ k: "ok", v: 1 }, { k: "x".repeat(300), v: 1 }]), /cannot name a folder/);
  box.write("out/k=2/mine.txt", "mine");
  await assert.rejects(save([{ k: 3, v: 1 }]), /holds k=2\/mine\.txt, which Quiver did not write/);
  await assert.rejects(save([{ k: 3, v: 1 }], "."), /which Quiver did not write/);
  assert.equal(box.read("out/k=2/part-00000.csv"), "v\n3\n");
  box.write(".out.quiver.json", '{"format":2}');
  await assert.rejects(save([{ k: 3, v: 1 }]), /format version 2/);
});

Deno.test("a file or folder is saved as it is, and wrong use is explained", async () => {
  using box = new Sandbox();
  const file = box.write("in/report.html", "<p>");
  await testTask(write, { file, to: `${box.path("out")}/` });
  await testTask(write, { folder: box.path("in"), to: box.path("out/site") });
  assert.deepEqual([box.read("out/report.html"), box.read("out/site/report.html")], ["<p>", "<p>"]);
  await assert.rejects(testTask(write, { file, to: box.path("out") }), /is a folder\. Name a file/);
  await assert.rejects(testTask(write, { table, to: box.path("t.xls") }), /tells no format/);
  await assert.rejects(testTask(write, { table, file, to: "x" }), /exactly one/);
});

testWithServices(
  ["gcs"],
  "what was written is made again if it is gone or altered, on disk and in a bucket",
  async () => {
    await using gcs = await startGcs();
    using box = new Sandbox();
    box.env = gcs.env;
    const path = writeWorkflow(
      box,
      `const rows = task({ inputs: {}, output: table(), run: () => [{ k: "a", v: 1 }, { k: "b", v: 2 }] });`,
      `const table = stage("rows", rows, {});
     stage("disk", write, { table, to: "out/t.csv" });
     stage("parts", write, { table, to: "out/parts", partitionBy: ["k"], format: "csv" });
     stage("object", write, { table, to: "gs://quiver/t.csv" });
     stage("objects", write, { table, to: "gs://quiver/all/parts", partitionBy: ["k"], format: "csv" });`,
    );
    const ran = async () => Object.keys(reasons(await box.json("run", path, "--jobs", "1"))).sort();
    assert.doesNotMatch(JSON.stringify(await box.json("run", path, "--jobs", "1")), /cannot watch/);
    const bucket = new GcsStore("gs://quiver", { access: gcs.access });
    const names = async () => (await Array.fromAsync(bucket.list("all/parts/"))).map(({ name }) => name.slice(10));
    assert.deepEqual(await names(), ["_SUCCESS", "k=a/part-00000.csv", "k=b/part-00000.csv"]);
    box.write("out/t.csv", "altered");
    await bucket.delete("all/parts/k=b/part-00000.csv");
    assert.deepEqual(await ran(), ["disk", "objects"]);
    assert.deepEqual([box.read("out/t.csv"), (await names()).length], ["k,v\na,1\nb,2\n", 3]);
    Deno.removeSync(box.path("out/parts/k=a"), { recursive: true });
    await bucket.delete("t.csv");
    assert.deepEqual(await ran(), ["object", "parts"]);
  },
);

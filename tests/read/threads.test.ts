import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { tmpdir } from "node:os";
import { gzipSync } from "node:zlib";
import { readFiles, type ReadOptions } from "quiver";
import { sha256File } from "../../lib/base/hash.ts";
import { earlyHashOf, hashWhileWriting } from "../../lib/base/hashing/early-hashes.ts";
import { Sandbox } from "../support/sandbox.ts";
import { read } from "./support.ts";

const PADDING = "é".repeat(200);

async function outcome(path: string, threads: number, options: ReadOptions = {}) {
  const context = { ...options.context, threads };
  const { table, rejects, counts, notes } = await readFiles(path, { wanted: { id: "int32" }, ...options, context });
  const result = { hash: await sha256File(table.path), rejects: rejects.rows(), counts, notes };
  for (const { path } of [table, rejects]) Deno.removeSync(path);
  return result;
}

/** Each takes two lines. */
function plainRows(count: number): string[] {
  return Array.from({ length: count }, (_, row) => `${row},"k\n${row % 50}",${PADDING}${row % 7}`);
}

Deno.test("threads give the same table, rejects and notes as one thread", async () => {
  using box = new Sandbox();
  const lines = plainRows(85_000);
  // Some segments are plain, others hold faults, and then the columns change.
  lines[10_000] = `many,x,${PADDING}`;
  lines[20_000] = "1, padded,x";
  lines[30_000] = "cut";
  lines[50_005] = "";
  lines[60_000] = "1,caf?,x";
  lines[70_000] = "id,other,padding";
  const bytes = Buffer.from(["id,kind,padding", ...lines].join("\r\n"));
  bytes[bytes.indexOf("?")] = 0xe9;
  const path = box.write("plain/large.csv", bytes);
  const alone = await outcome(path, 1);
  assert.deepEqual(alone.rejects.map(({ line }) => line), [20_002, 60_000]);
  assert.equal(alone.counts.read, 84_998);
  assert.match(alone.notes.join(), /Windows-1252.*line 119998.*Trimmed.*"kind"/);
  assert.deepEqual(await outcome(path, 3), alone);
  // Not compressed, so that it is large enough for threads.
  assert.deepEqual(await outcome(box.write("packed/large.csv", gzipSync(bytes, { level: 0 })), 2), alone);
  assert.deepEqual(await outcome(path, 2, { limit: 40_000 }), await outcome(path, 1, { limit: 40_000 }));
});

Deno.test("a file that is replaced while threads read it is read as it was", async () => {
  using box = new Sandbox();
  const text = ["id,kind,padding", ...plainRows(60_000)].join("\n");
  const [path, other] = [box.write("large.csv", text), box.write("other.csv", text.replaceAll("k", "K"))];
  const before = await outcome(path, 1);
  let isReplaced = false;
  const progress = () => {
    if (!isReplaced) Deno.renameSync(other, path);
    isReplaced = true;
  };
  assert.deepEqual(await outcome(path, 2, { context: { progress } }), before);
  assert.ok(isReplaced);
});

Deno.test("a thread that has read goes on to hash the table", async () => {
  using box = new Sandbox();
  const path = box.write("large.csv", ["id,kind,padding", ...plainRows(45_000).map((row, at) => row + at)].join("\n"));
  hashWhileWriting(tmpdir());
  const { table, rejects } = await readFiles(path, { context: { threads: 3 } });
  assert.equal(await earlyHashOf(table.path), await sha256File(table.path));
  hashWhileWriting(box.folder);
  for (const { path } of [table, rejects]) Deno.removeSync(path);
});

Deno.test("a file's columns hold nothing of the file that was read before", async () => {
  const full = ["a,b,c", ...Array.from({ length: 5000 }, (_, row) => `x${row},y${row % 9},z`)].join("\n");
  await read(full);
  assert.deepEqual((await read("a,b,c\np,q,r\ns\n", { padShortRows: true })).rows, [
    { a: "p", b: "q", c: "r" },
    { a: "s", b: null, c: null },
  ]);
  // An empty field is null in text, and not in JSON.
  assert.deepEqual((await read({ "in.json": '[{"a":"","b":"t"},{"a":"u"}]' })).rows, [{ a: "", b: "t" }, {
    a: "u",
    b: null,
  }]);
  assert.deepEqual((await read("a,b\n,v\nw,v\n")).rows, [{ a: null, b: "v" }, { a: "w", b: "v" }]);
});

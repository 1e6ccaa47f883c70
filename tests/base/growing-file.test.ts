import assert from "node:assert/strict";
import { sha256File } from "../../lib/base/hash.ts";
import { earlyHashOf, hashWhileWriting } from "../../lib/base/hashing/early-hashes.ts";
import { GrowingFile } from "../../lib/base/hashing/growing-file.ts";
import { Sandbox } from "../support/sandbox.ts";

function write(path: string, sizes: number[], expectedBytes?: number) {
  using file = new GrowingFile(path, expectedBytes);
  for (const [at, size] of sizes.entries()) file.write(new Uint8Array(size).fill(at + 1));
  return path;
}

Deno.test("a large file is hashed while it is written, and the hash holds only until it changes", async () => {
  using box = new Sandbox();
  Deno.mkdirSync(box.path("scratch"));
  hashWhileWriting(box.path("scratch"));
  const grown = write(box.path("scratch/grown"), [7, 5e6, 0, 4e6, 2 ** 18, 3]);
  const expected = write(box.path("scratch/expected"), [2 ** 18, 2 ** 18], 1e9);
  const empty = write(box.path("scratch/empty"), [], 1e9);
  for (const path of [grown, expected, empty]) assert.equal(await earlyHashOf(path), await sha256File(path));

  Deno.linkSync(grown, box.path("link"));
  assert.equal(await earlyHashOf(box.path("link")), await sha256File(grown));
  Deno.writeTextFileSync(grown, "more", { append: true });
  assert.equal(await earlyHashOf(grown), undefined);
  assert.equal(await earlyHashOf(write(box.path("scratch/small"), [100])), undefined);
  assert.equal(await earlyHashOf(write(box.path("scratch-elsewhere"), [100], 1e9)), undefined);
});

import assert from "node:assert/strict";
import { join } from "node:path";
import { sha256 } from "../../lib/base/hash.ts";
import { hashAhead } from "../../lib/cache/ahead/hash-ahead.ts";
import { Cache } from "../../lib/cache/cache.ts";
import { Sandbox } from "../support/sandbox.ts";

const TEXT = "a".repeat(10_000);

/** A file, and its facts as if it had been written long ago. */
function oldFile(box: Sandbox) {
  Deno.mkdirSync(box.home, { recursive: true });
  const path = join(box.home, "source.csv");
  Deno.writeTextFileSync(path, TEXT);
  return { path, info: { ...Deno.statSync(path), ctime: new Date(1000) } };
}

Deno.test("a hash that was made ahead stands only for the file as it was then", async () => {
  using box = new Sandbox();
  using cache = new Cache(box.home);
  const { path, info } = oldFile(box);
  using _ = hashAhead(path, info, box.home);
  assert.equal(await cache.hashes.of(path, info), sha256(TEXT));
  assert.equal(hashAhead(path, info, box.home), undefined, "a known file needs no thread");

  cache.index.run("DELETE FROM file_hashes");
  Deno.writeTextFileSync(path, TEXT.toUpperCase());
  assert.equal(await cache.hashes.of(path, info), sha256(TEXT), "it came from the thread");
  assert.equal(await cache.hashes.of(path), sha256(TEXT.toUpperCase()));
});

Deno.test("a file that could still change under its stamp is not hashed ahead", () => {
  using box = new Sandbox();
  const { path, info } = oldFile(box);
  assert.equal(hashAhead(path, { ...info, ctime: new Date(Date.now() + 60_000) }, box.home), undefined);
});

Deno.test("whoever waits for a hash makes it when the thread is stopped, and meets the error when it fails", async () => {
  using box = new Sandbox();
  using cache = new Cache(box.home);
  const { path, info } = oldFile(box);
  const stopped = hashAhead(path, info, box.home)!;
  const hash = cache.hashes.of(path, info);
  stopped[Symbol.dispose]();
  assert.equal(await hash, sha256(TEXT));

  using _ = hashAhead(`${path}.gone`, info, box.home);
  await assert.rejects(cache.hashes.of(`${path}.gone`, info), Deno.errors.NotFound);
});

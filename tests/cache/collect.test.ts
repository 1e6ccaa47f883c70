import assert from "node:assert/strict";
import { statIfPresent } from "../../lib/base/files.ts";
import { Lease } from "../../lib/base/locks/lease.ts";
import { collect } from "../../lib/cache/collect.ts";
import { LocalCopy } from "../../lib/storage/local-copy.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a download goes once it is old, and neither being fetched nor used by a live run", async () => {
  using box = new Sandbox();
  const open = () => LocalCopy.open("https://example.com/a.csv", `${box.home}/downloads`, {});
  const removed = (olderThanMs: number, dryRun = false) => collect(box.home, { olderThanMs, dryRun }).removedDownloads;
  const outlines = box.write(".quiver/cache/code/w.outlines", "");
  const copy = await open();
  Deno.writeTextFileSync(copy.pathOf("a.csv"), "abc");
  assert.equal(removed(0).sources, 0);
  assert.ok(!statIfPresent(outlines));
  copy[Symbol.dispose]();
  {
    using _run = new Lease(box.home, "run");
    (await open())[Symbol.dispose]();
    assert.equal(removed(0).sources, 0);
  }
  assert.equal(removed(3.6e6).sources, 0);
  assert.deepEqual(removed(0, true), { sources: 1, bytes: 3 });
  assert.deepEqual(removed(0), { sources: 1, bytes: 3 });
  using again = await open();
  assert.deepEqual([...Deno.readDirSync(again.files)], []);
});

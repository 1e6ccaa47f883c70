import assert from "node:assert/strict";
import { Lease } from "../../lib/base/locks/lease.ts";
import { Cache } from "../../lib/cache/cache.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a claim has one holder, also when it is taken again before its release is written", () => {
  using box = new Sandbox();
  using lease = new Lease(box.home, "first");
  using first = new Cache(box.home, lease);
  using second = new Cache(box.home);
  assert.equal(first.claim("key", "first"), undefined);
  assert.deepEqual([first.claim("key", "first"), second.claim("key", "second")], ["first", "first"]);

  first.release("key", "first");
  assert.equal(first.claim("key", "first"), undefined);
  first.flush();
  assert.equal(second.claim("key", "second"), "first");

  first.release("key", "first");
  first.flush();
  assert.equal(second.claim("key", "second"), undefined);
  // The second holds no lease, like a run that was killed.
  assert.equal(first.claim("key", "first"), undefined);
});

Deno.test("claims that share a commit each get their own answer, and none is held if it fails", async () => {
  using box = new Sandbox();
  using lease = new Lease(box.home, "first");
  using first = new Cache(box.home, lease);
  using second = new Cache(box.home);
  const claim = (...keys: string[]) => Promise.all(keys.map((key) => second.claimWithOthers(key, "second")));
  first.claim("taken", "first");
  assert.deepEqual(await claim("a", "taken", "a", "b"), [undefined, "first", "second", undefined]);

  second.index.run(
    "CREATE TRIGGER full BEFORE INSERT ON claims WHEN new.key = 'd' BEGIN SELECT raise(ABORT, 'full'); END",
  );
  await assert.rejects(claim("a", "c", "d"), /full/);
  assert.deepEqual(await claim("a", "c"), ["second", undefined]);
});

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { sha256, sha256File } from "../../lib/base/hash.ts";
import type { ObjectStore } from "../../lib/storage/store.ts";
import { Sandbox } from "../support/sandbox.ts";

async function textOf(store: ObjectStore, name: string) {
  const found = await store.get(name);
  return found && new TextDecoder().decode(found.bytes);
}

async function namesIn(store: ObjectStore, prefix?: string) {
  return (await Array.fromAsync(store.list(prefix))).map(({ name }) => name);
}

const SUITE: Record<string, (store: ObjectStore) => Promise<void>> = {
  async "what is put can be read, under any ordinary name"(store) {
    for (const name of ["a", "deep/er/b.json", "é ü #?%2F+&.csv", ".hidden"]) {
      assert.equal(await store.put(name, `of ${name}`), true);
      assert.equal(await textOf(store, name), `of ${name}`);
    }
    await store.put("empty", new Uint8Array());
    const { bytes, generation } = (await store.get("empty"))!;
    assert.deepEqual(bytes, new Uint8Array());
    const { writtenAt, ...info } = (await store.stat("empty"))!;
    assert.deepEqual(info, { name: "empty", size: 0, generation });
    assert.ok(Math.abs(Date.now() - writtenAt) < 600_000);
  },

  async "a missing object is absent, not an error"(store) {
    using box = new Sandbox();
    await store.put("folder/a", "x");
    assert.deepEqual(await namesIn(store, "nothing/"), []);
    for (const name of ["nothing", "folder", "folder/a/b"]) {
      assert.equal(await store.get(name), undefined);
      assert.equal(await store.stat(name), undefined);
      assert.equal(await store.download(name, box.path("copy")), false);
      await store.delete(name);
    }
    assert.deepEqual([...Deno.readDirSync(box.folder)], []);
    assert.deepEqual(await namesIn(store), ["folder/a"]);
  },

  async "a listing has the names with the prefix in order, and no deleted one"(store) {
    for (const name of ["b/2", "a/x", "b/1", "b-1", "b/10/z", "c"]) await store.put(name, name);
    await store.delete("c");
    assert.deepEqual(await namesIn(store), ["a/x", "b-1", "b/1", "b/10/z", "b/2"]);
    assert.deepEqual(await namesIn(store, "b/1"), ["b/1", "b/10/z"]);
  },

  async "a create-only write leaves an existing object alone"(store) {
    assert.equal(await store.put("version", "first", { ifGeneration: null }), true);
    assert.equal(await store.put("version", "second", { ifGeneration: null }), false);
    assert.equal(await textOf(store, "version"), "first");
  },

  async "every write has a new generation, and an old one cannot be swapped"(store) {
    const generations: string[] = [];
    for (let write = 0; write < 10; write++) {
      assert.equal(await store.put("champion", "same", { ifGeneration: generations.at(-1) ?? null }), true);
      generations.push((await store.stat("champion"))!.generation);
    }
    assert.equal(new Set(generations).size, 10);
    assert.equal(await store.put("champion", "late", { ifGeneration: generations[8] }), false);
    assert.equal(await textOf(store, "champion"), "same");
  },

  async "a large file goes up and comes down whole, with progress"(store) {
    using box = new Sandbox();
    const bytes = randomBytes(11e6);
    const path = box.write("large", bytes);
    const last: Record<string, unknown> = {};
    assert.equal(await store.upload("large", path, { ifGeneration: null, progress: (...at) => last.up = at }), true);
    assert.equal(await store.download("large", box.path("new/copy"), { progress: (...at) => last.down = at }), true);
    assert.equal(await sha256File(box.path("new/copy")), sha256(bytes));
    assert.deepEqual(last, { up: [11e6, 11e6], down: [11e6, 11e6] });
    assert.equal(await store.upload("large", path, { ifGeneration: null }), false);
  },

  async "a cancelled download leaves no file"(store) {
    using box = new Sandbox();
    await store.put("a", "x");
    await assert.rejects(store.download("a", box.path("copy"), { signal: AbortSignal.abort() }), {
      name: "AbortError",
    });
    assert.deepEqual([...Deno.readDirSync(box.folder)], []);
  },

  async "a name cannot leave the store"(store) {
    for (const name of ["../out", "/absolute", "a/../../out", ""]) {
      await assert.rejects(store.put(name, "x"), /cannot name an object/);
      await assert.rejects(store.get(name), /cannot name an object/);
    }
  },
};

/** What every store must do. `open` gives an empty one. */
export async function runStoreSuite(t: Deno.TestContext, open: (folder: string) => ObjectStore) {
  for (const [index, [name, check]] of Object.entries(SUITE).entries()) {
    await t.step(name, () => check(open(`store-${index}`)));
  }
}

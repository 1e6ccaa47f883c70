import assert from "node:assert/strict";
import { openStore } from "../../lib/storage/open-store.ts";
import { Sandbox } from "../support/sandbox.ts";
import { runStoreSuite } from "./store-suite.ts";

Deno.test("a folder passes the store suite", async (t) => {
  using box = new Sandbox();
  await runStoreSuite(t, (folder) => openStore(box.path(folder)));
});

Deno.test("processes that compare and swap one file lose no update", async () => {
  using box = new Sandbox();
  const code = `import { FolderStore } from "${import.meta.resolve("../../lib/storage/folder-store.ts")}";
    const store = new FolderStore(${JSON.stringify(box.folder)});
    for (let added = 0; added < 40;) {
      const now = await store.get("count");
      const next = String(Number(new TextDecoder().decode(now?.bytes)) + 1);
      if (await store.put("count", next, { ifGeneration: now?.generation ?? null })) added++;
    }`;
  await Promise.all([1, 2, 3].map(() => new Deno.Command(Deno.execPath(), { args: ["eval", code] }).output()));
  assert.equal(box.read("count"), "120");
});

Deno.test("a location that cannot be a store is refused with the way out", async () => {
  using box = new Sandbox();
  assert.throws(() => openStore("s3://bucket"), /Give a folder or gs:/);
  assert.throws(() => openStore("gs://"), /names no bucket/);
  await assert.rejects(openStore(box.write("file", "")).put("a", "x"), /Check that the store is a folder/);
});

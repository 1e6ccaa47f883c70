import assert from "node:assert/strict";
import { sha256 } from "../../lib/base/hash.ts";
import { cleanStore } from "../../lib/queue/clean-store.ts";
import { SharedFiles } from "../../lib/queue/shared-files.ts";
import { applySharedRetention } from "../../lib/schedule/retention.ts";
import { readSettings } from "../../lib/schedule/settings.ts";
import { openStore } from "../../lib/storage/open-store.ts";
import { Sandbox } from "../support/sandbox.ts";

const daysAgo = (days: number) => Date.now() - days * 86_400_000;
const nameOf = (text: string, folder = "objects") => `${folder}/${sha256(text).slice(0, 2)}/${sha256(text)}`;

function shelf(box: Sandbox) {
  const store = openStore(box.path("store"));
  const write = (name: string, days: number, text = "x") => {
    Deno.utimeSync(box.write(`store/${name}`, text), new Date(daysAgo(days)), new Date(daysAgo(days)));
    return name;
  };
  return { store, write, names: async () => (await Array.fromAsync(store.list())).map(({ name }) => name) };
}

Deno.test("a store's clean-up spares what is in use, what a live run may need, and what is not Quiver's", async () => {
  using box = new Sandbox();
  const { store, write, names } = shelf(box);
  const briefing = (days: number) => JSON.stringify({ quiver: "1", startedAt: daysAgo(days) });
  const foreign = [write("objects/notes.txt", 99), write("runs/mine.json", 99, "{}"), write("used/objects/mine", 99)];
  const [unused, ofLiveRun] = [write(nameOf("a"), 20), write(nameOf("b"), 9)];
  const reused = write(nameOf("x"), 20);
  write("runs/killed.json", 30, briefing(30));
  write("runs/live.json", 0, briefing(10));
  await new SharedFiles(store, new AbortController().signal).put(
    { kind: "bytes", hash: sha256("x"), size: 1 },
    "unread",
  );

  const before = await names();
  const dry = await cleanStore(store, daysAgo(7), { dryRun: true });
  assert.deepEqual([dry, await names()], [{ removed: { files: 1, bytes: 1 }, kept: { files: 2, bytes: 2 } }, before]);
  assert.deepEqual(await cleanStore(store, daysAgo(7)), dry);
  assert.deepEqual(await names(), before.filter((name) => name !== unused && name !== "runs/killed.json"));

  await store.delete("runs/live.json");
  await cleanStore(store, daysAgo(7));
  assert.deepEqual([await store.stat(ofLiveRun), (await store.stat(reused))?.size], [undefined, 1]);
  await cleanStore(store, daysAgo(-1));
  assert.deepEqual(await names(), foreign);
});

Deno.test("retention cleans the store and the shared cache, each by its own age, and no read-only cache", async () => {
  using box = new Sandbox();
  const { write, names } = shelf(box);
  write(nameOf("a"), 10);
  const [recent, old] = [write(nameOf("a", "outputs"), 10), write(nameOf("b", "outputs"), 40)];
  const lines: string[] = [];
  const retain = (readOnly: boolean) => {
    const path = box.write(
      "quiver.json",
      JSON.stringify({ store: "store", sharedCache: { store: "store", readOnly } }),
    );
    const places = { cwd: "/", project: box.folder, home: box.home };
    return applySharedRetention(
      places,
      readSettings(path).retention,
      new AbortController().signal,
      (line) => lines.push(line),
    );
  };
  await retain(true);
  assert.deepEqual(await names(), [recent, old].sort());
  await retain(false);
  assert.deepEqual(await names(), [recent]);
  assert.match(
    lines.join("\n"),
    /^Retention removed 1 file .* queue's store.*\nRetention removed 1 file .* shared cache/,
  );
});

import assert from "node:assert/strict";
import { relative } from "node:path";
import { gzipSync } from "node:zlib";
import { stampOf } from "../../lib/base/files.ts";
import { listAllFiles } from "../../lib/base/source-files.ts";
import { connect } from "../../lib/storage/gcs/client.ts";
import { mirrorGcs } from "../../lib/storage/gcs/source.ts";
import { GcsStore } from "../../lib/storage/gcs/store.ts";
import { Sandbox } from "../support/sandbox.ts";
import { startGcs, testWithServices } from "../support/services.ts";

function contentsOf(folder: string) {
  const files = listAllFiles(folder, "");
  return Object.fromEntries(files.map((path) => [relative(folder, path), Deno.readTextFileSync(path)]));
}

testWithServices(["gcs"], "a gs:// source is mirrored", async (t) => {
  await using gcs = await startGcs();
  using box = new Sandbox();
  const store = new GcsStore("gs://quiver", { access: gcs.access });
  const bucket = (await connect(gcs.access)).bucket("quiver");
  for (const name of ["in/a.csv", "in/b.csv", "in/c.txt", "in/sub/d.csv", "in/[1].json", "inner.csv"]) {
    await store.put(name, name);
  }
  let lines: string[] = [];
  const mirror = (path: string) =>
    mirrorGcs(`gs://quiver/${path}`, box.folder, { access: gcs.access, log: (line) => lines.push(line) });
  const names = async (path: string) => Object.keys(contentsOf(await mirror(path)));

  await t.step("as one object, a folder or a glob", async () => {
    assert.match(await mirror("in/[1].json"), /\/\[1\]\.json$/);
    assert.deepEqual(await names("in"), ["[1].json", "a.csv", "b.csv", "c.txt", "sub/d.csv"]);
    assert.deepEqual(await names("in/*.csv"), ["a.csv", "b.csv"]);
    assert.deepEqual(await names("in/**/*.csv"), ["a.csv", "b.csv", "sub/d.csv"]);
    assert.deepEqual(await names("in/{c.txt,s*}"), ["c.txt", "sub/d.csv"]);
    await assert.rejects(mirror("in/*.parquet"), /No object matches/);
    await assert.rejects(mirror("out"), /no object or folder at gs:\/\/quiver\/out/);
  });

  await t.step("fetching only what changed, and dropping what is gone", async () => {
    const folder = await mirror("in/**/*.csv");
    const stamp = stampOf(Deno.statSync(`${folder}/a.csv`));
    await store.put("in/b.csv", "in/B.csv");
    await store.delete("in/sub/d.csv");
    lines = [];
    await Promise.all([mirror("in/**/*.csv"), mirror("in/**/*.csv")]);
    assert.deepEqual(contentsOf(folder), { "a.csv": "in/a.csv", "b.csv": "in/B.csv" });
    assert.deepEqual(lines.filter((line) => line.startsWith("Down")), [
      "Downloading 1 object (8 B) from gs://quiver/in.",
    ]);
    assert.equal(stampOf(Deno.statSync(`${folder}/a.csv`)), stamp);
  });

  await t.step("restoring a copy that was edited", async () => {
    Deno.writeTextFileSync(await mirror("inner.csv"), "edited");
    assert.equal(Deno.readTextFileSync(await mirror("inner.csv")), "inner.csv");
  });

  await t.step("unpacking an object stored with gzip encoding", async () => {
    await bucket.file("packed.csv").save(gzipSync("a,b\n"), {
      resumable: false,
      metadata: { contentEncoding: "gzip" },
    });
    assert.equal(Deno.readTextFileSync(await mirror("packed.csv")), "a,b\n");
  });

  await t.step("refusing a name that would leave the folder", async () => {
    await bucket.file("odd/../../up.csv").save("x", { resumable: false });
    await assert.rejects(mirror("odd/"), /holds "..\/..\/up.csv", which cannot be the name of a file/);
  });
});

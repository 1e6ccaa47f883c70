import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { denoConfigPath } from "../../lib/base/installation.ts";
import { EmbeddedLog } from "../../lib/stream/embedded/log.ts";
import { PublicationFeed, publishAll } from "../../lib/stream/publication.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { drain, numbered, PARTITIONS, readAll, STREAM_SUITE, valuesOf } from "./suite.ts";

for (const [name, check] of Object.entries(STREAM_SUITE)) {
  Deno.test(`embedded log: ${name}`, async () => {
    using box = new Sandbox();
    await check(() => new EmbeddedLog(box.home, { partitions: PARTITIONS }));
  });
}

Deno.test("the log stops growing over many runs, and readers are told what expired", async () => {
  using box = new Sandbox();
  const retention = { maxAgeMs: 1e9, maxBytes: 500_000, minAgeMs: 0 };
  const open = () => new EmbeddedLog(box.home, { partitions: 1, retention });
  const sizes = [];
  const publications = [];
  for (let night = 0; night < 12; night++) {
    {
      await using log = open();
      publications.push(await publishAll(log, "t", [numbered(200, "x".repeat(1000))]));
    }
    sizes.push(Deno.statSync(`${box.home}/stream/log.sqlite`).size);
  }
  assert.ok(sizes[11] < 1.1 * sizes[3], sizes.join());
  await using log = open();
  const [{ expired, messages }] = await log.read("t", new Map([[0, 0]]), 0);
  assert.deepEqual([expired, messages[0].offset], [1800, 1800]);
  assert.equal((await drain(new PublicationFeed(log, publications[11]))).length, 200);
  await assert.rejects(drain(new PublicationFeed(log, publications[0])), /expired .* Rerun the stage that publishes/);
});

Deno.test("young messages stay beyond the size limit, and old ones go within it", async () => {
  using box = new Sandbox();
  const publish = async (retention: { maxAgeMs: number; maxBytes: number; minAgeMs: number }) => {
    await using log = new EmbeddedLog(box.home, { partitions: 1, retention });
    await log.publish("t", numbered(3));
    return (await readAll(log, "t")).length;
  };
  await publish({ maxAgeMs: 1e9, maxBytes: 1, minAgeMs: 1e9 });
  assert.equal(await publish({ maxAgeMs: 1e9, maxBytes: 1, minAgeMs: 1e9 }), 6);
  assert.equal(await publish({ maxAgeMs: -1, maxBytes: 1e9, minAgeMs: 0 }), 3);
});

Deno.test("writers in several processes, killed at any moment, leave only whole sends", async () => {
  using box = new Sandbox();
  const script = box.write(
    "writer.ts",
    `import { EmbeddedLog } from "${import.meta.resolve("../../lib/stream/embedded/log.ts")}";
    const log = new EmbeddedLog(Deno.args[0], { partitions: 3 });
    for (let sent = 0;; await new Promise((resolve) => setTimeout(resolve, 1))) {
      await log.publish("t", Array.from({ length: 50 }, () => ({ key: "k" + sent, value: Deno.args[1] + " " + sent++ })));
    }`,
  );
  const writers = ["a", "b"].map((name) =>
    new Deno.Command(Deno.execPath(), { args: ["run", "-A", "-q", "-c", denoConfigPath(), script, box.home, name] })
      .spawn()
  );
  await using log = new EmbeddedLog(box.home, { partitions: 3 });
  const sentBy = async (name: string) =>
    valuesOf(await readAll(log, "t")).filter((value) => value[0] === name).map((value) => Number(value.slice(2)));
  try {
    await eventually("both writers", async () => (await sentBy("a")).length > 200 && (await sentBy("b")).length > 200);
  } finally {
    for (const writer of writers) writer.kill("SIGKILL");
    await Promise.all(writers.map(({ status }) => status));
  }
  for (const name of ["a", "b"]) {
    const sent = (await sentBy(name)).sort((a, b) => a - b);
    assert.equal(sent.length % 50, 0);
    assert.deepEqual(sent, [...sent.keys()]);
  }
});

Deno.test("a log from a newer Quiver is refused", async () => {
  using box = new Sandbox();
  await new EmbeddedLog(box.home, { partitions: 1 })[Symbol.asyncDispose]();
  const database = new DatabaseSync(`${box.home}/stream/log.sqlite`);
  database.exec("PRAGMA user_version = 99");
  database.close();
  assert.throws(() => new EmbeddedLog(box.home, { partitions: 1 }), /format version 99.*Upgrade Quiver/);
});

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { basename } from "node:path";
import { listSourceFiles } from "../../lib/base/source-files.ts";
import { Registry } from "../../lib/models/registry.ts";
import { GcsStore } from "../../lib/storage/gcs/store.ts";
import { openTable } from "../../lib/table/table.ts";
import { type Broker, KAFKA_CHECKS, openKafka } from "../stream/kafka-checks.ts";
import { readAll, STREAM_SUITE } from "../stream/suite.ts";
import { realData } from "../support/needs.ts";
import { finished, Sandbox } from "../support/sandbox.ts";
import { startGcs, startKafka, testWithServices } from "../support/services.ts";
import { checkExactlyOnce } from "../tasks/stream/crash.ts";
import { fruitMessages, saveFruitModel, storedFruit } from "../tasks/stream/fruit.ts";
import { SCORER_CHECKS } from "../tasks/stream/kafka-checks.ts";

// A broker takes seconds to start, so everything that needs one is a step of this test.
testWithServices(["kafka", "gcs"], "on a real Kafka broker", async (t) => {
  await using kafka = await startKafka({ "log.cleaner.backoff.ms": 200 });
  const step = (name: string, needed: unknown, fn: () => Promise<void>) =>
    t.step({ name, fn, ignore: !needed && !Deno.env.get("CI") });

  for (const [name, check] of Object.entries(STREAM_SUITE)) {
    await t.step(name, () => check(() => openKafka(kafka.brokers)));
  }
  for (const [name, check] of Object.entries(KAFKA_CHECKS)) await t.step(name, () => check(kafka));
  for (const [name, check] of Object.entries(SCORER_CHECKS)) await t.step(name, () => check(kafka));
  const hasKcat = !spawnSync("kcat", ["-V"]).error;
  await step("kcat's messages are scored over TLS with SASL (needs kcat)", hasKcat, () => scoreKcat(kafka));
  const hasData = Deno.env.get("QUIVER_TEST_DATA");
  await step(
    "nyc-county through GCS and Kafka predicts as it does locally (needs real data)",
    hasData,
    () => compareCounty(kafka),
  );
  await t.step("killing the scorer and the broker in mid-stream loses and repeats nothing", async () => {
    using box = new Sandbox();
    await using stream = openKafka(kafka.brokers);
    await checkExactlyOnce(box, stream, ["--brokers", kafka.brokers], () => kafka.restart());
  });
});

async function scoreKcat({ brokers, secure }: Broker) {
  using box = new Sandbox();
  await saveFruitModel(box);
  await using stream = openKafka(brokers);
  await stream.extents("from-kcat");
  for (const [at, codec] of ["gzip", "snappy", "lz4", "zstd"].entries()) {
    const lines = [...fruitMessages(at * 50, 50).map(({ value }) => value), `7,yellow,${codec}`, "one field"];
    const args = [
      "-P",
      "-b",
      brokers,
      "-t",
      "from-kcat",
      "-z",
      codec,
      "-l",
      box.write("lines", lines.join("\n") + "\n"),
    ];
    const { code, stderr } = await finished(
      new Deno.Command("kcat", { args, stdout: "piped", stderr: "piped" }).spawn(),
    );
    assert.equal(code, 0, stderr);
  }

  box.env = { KAFKA_USERNAME: secure.username, KAFKA_PASSWORD: secure.password };
  const { results } = await box.json(
    ...["run", "score-stream", "--model", "fruit", "--topic", "from-kcat", "--output-topic", "fruit-out"],
    ...["--brokers", secure.brokers, "--ca-file", secure.certificatePath, "--sasl", "scram-sha-512"],
    ...["--message-columns", ",colour,id", "--until-idle", "0s"],
  );
  assert.deepEqual([results.stream.rows, results.stream.deadLetters, results.stream.accuracy], [204, 4, 1]);
  assert.equal(storedFruit(box).find(({ id }) => id === "lz4")?.prediction, "lemon");
  assert.equal((await readAll(stream, "fruit-out")).length, 204);
}

async function compareCounty({ brokers }: Broker) {
  await using gcs = await startGcs();
  const bucket = new GcsStore("gs://quiver", { access: gcs.access });
  const tickets = realData("parking/years");
  for (const file of listSourceFiles(tickets)) await bucket.put(`tickets/${basename(file)}`, Deno.readFileSync(file));

  const run = async (env: Record<string, string>, ...flags: string[]) => {
    using box = new Sandbox();
    box.env = env;
    const small = ["--trees", "8", "--max-depth", "16", "--folds", "2"];
    const { id, results } = await box.json("run", "nyc-county", ...small, ...flags);
    const { stages } = await box.json("show", id);
    const { outputs } = stages.find(({ name }: { name: string }) => name === "score");
    return { results, predictions: openTable(outputs.predictions).rows() };
  };
  const local = await run({}, "--source", tickets);
  const remote = await run(
    gcs.env,
    ...["--source", "gs://quiver/tickets/*.csv", "--model-store", "gs://quiver/models", "--brokers", brokers],
  );

  assert.equal(remote.results.rows.read, 38_999);
  assert.equal(remote.predictions.length, remote.results.rows.test);
  assert.deepEqual(remote.predictions, local.predictions);
  assert.deepEqual(remote.results.stream, local.results.stream);
  const registry = new Registry(new GcsStore("gs://quiver/models", { access: gcs.access }));
  assert.equal(await registry.champion("nyc-county"), local.results.model.version);
  await using stream = openKafka(brokers);
  assert.equal((await readAll(stream, "nycdata")).length, remote.predictions.length);
}

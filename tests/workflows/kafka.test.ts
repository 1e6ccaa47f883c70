import assert from "node:assert/strict";
import { isOnPath } from "../../scripts/services/tools.ts";
import { type Broker, KAFKA_CHECKS, openKafka } from "../lib/stream/kafka-checks.ts";
import { readAll, STREAM_SUITE } from "../lib/stream/suite.ts";
import { finished, Sandbox } from "../support/sandbox.ts";
import { startKafka, testWithServices } from "../support/services.ts";
import { checkExactlyOnce } from "../tasks/stream/crash.ts";
import { fruitMessages, saveFruitModel, storedFruit } from "../tasks/stream/fruit.ts";

// A broker takes seconds to start, so everything that needs one is a step of this test.
testWithServices(["kafka", "gcs"], "on a real Kafka broker", async (t) => {
  await using kafka = await startKafka();
  const step = (name: string, needed: unknown, fn: () => Promise<void>) =>
    t.step({ name, fn, ignore: !needed && !Deno.env.get("CI") });

  for (const [name, check] of Object.entries(STREAM_SUITE)) {
    await t.step(name, () => check(() => openKafka(kafka.brokers)));
  }
  for (const [name, check] of Object.entries(KAFKA_CHECKS)) await t.step(name, () => check(kafka));
  await step("kcat's messages are scored over TLS with SASL (needs kcat)", isOnPath("kcat"), () => scoreKcat(kafka));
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
    const lines = [...fruitMessages(at * 50, 50).map(({ value }) => value), `yellow,${codec}`, "one field"];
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
    ...["--message-columns", "colour,id", "--until-idle", "0s"],
  );
  assert.deepEqual([results.stream.rows, results.stream.deadLetters, results.stream.accuracy], [204, 4, 1]);
  assert.equal(storedFruit(box).find(({ id }) => id === "lz4")?.prediction, "lemon");
  assert.equal((await readAll(stream, "fruit-out")).length, 204);
}

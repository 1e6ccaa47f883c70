import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import avro from "avsc";
import type { Message as KafkaRecord } from "kafkajs";
import { bareClient, type Broker, openKafka } from "../../stream/kafka-checks.ts";
import { newTopic, readAll } from "../../stream/suite.ts";
import { Watched } from "../../support/cluster.ts";
import { eventually, Sandbox } from "../../support/sandbox.ts";
import { framed, startSchemaRegistry } from "../../support/schema-registry.ts";
import { fruitMessages, saveFruitModel, storedFruit } from "./fruit.ts";

/** A home with the fruit model, a new topic, and the ways of other clients of the broker. */
async function startScene({ brokers }: Broker, settings: Record<string, string> = {}) {
  const stack = new AsyncDisposableStack();
  const [box, client, topic] = [stack.use(new Sandbox()), stack.use(bareClient(brokers)), newTopic()];
  const stream = stack.use(openKafka(brokers));
  const admin = await client.admin();
  const create = async (topic: string, settings: Record<string, string> = {}) => {
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value }));
    await admin.createTopics({ topics: [{ topic, numPartitions: 1, configEntries }], waitForLeaders: false });
    await stream.extents(topic);
    return topic;
  };
  await saveFruitModel(box);
  await create(topic, settings);
  const command = (on: string) => ["run", "score-stream", "--model", "fruit", "--brokers", brokers, "--topic", on];
  return {
    ...{ box, stream, admin, topic, create },
    /** Each call is another producer. */
    async send(messages: KafkaRecord[], idempotent = false) {
      const producer = client.kafka.producer({ idempotent, allowAutoTopicCreation: false, retry: { retries: 100 } });
      await producer.connect();
      await producer.send({ topic, messages });
    },
    scoreAll: (...flags: string[]) => box.json(...command(topic), "--until-idle", "0s", ...flags),
    async follow(on: string, ...flags: string[]) {
      const scorer = stack.adopt(
        new Watched(box.spawn(...command(on), ...flags)),
        async (it) => void await it.stop("SIGINT"),
      );
      await scorer.says(/Reading|Waiting for a share/);
      return scorer;
    },
    async stored(count: number) {
      await eventually(`${count} predictions`, () => storedFruit(box).length >= count);
      return storedFruit(box).map(({ id }) => Number(id)).sort((a, b) => a - b);
    },
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

const range = (from: number, count: number) => Array.from({ length: count }, (_, at) => from + at);

/** What `score-stream` must do among the habits of a real broker and its other clients. */
export const SCORER_CHECKS: Record<string, (kafka: Broker) => Promise<void>> = {
  async "scorers of one model on two topics each read theirs, and a partition that is added later whole"(kafka) {
    await using scene = await startScene(kafka);
    const { topic, stream, admin } = scene;
    await stream.publish(topic, fruitMessages(9000, 5));
    const other = await scene.create(newTopic());
    // The first is the group's leader, and the partition is added to the topic of the second.
    await scene.follow(other);
    await scene.follow(topic, "--start", "latest");
    await stream.publish(other, fruitMessages(0, 100));
    await stream.publish(topic, fruitMessages(100, 100));
    assert.deepEqual(await scene.stored(200), range(0, 200));
    await admin.createPartitions({ topicPartitions: [{ topic, count: 2 }] });
    await eventually("the partition", async () => (await stream.extents(topic)).length === 2);
    await scene.send(fruitMessages(200, 100).map((message) => ({ ...message, partition: 1 })));
    assert.deepEqual(await scene.stored(300), range(0, 300));
  },

  async "a batch that compaction has emptied is passed, and a tombstone is no dead letter"(kafka) {
    const settings = { "segment.ms": "1", "min.cleanable.dirty.ratio": "0", "max.message.bytes": "5000000" };
    await using scene = await startScene(kafka, { "cleanup.policy": "compact", ...settings });
    const fruit = (id: number, padding = "") => JSON.stringify({ id, colour: "red", padding });
    // The last batch of an idempotent producer stays when emptied, and the next is too large to come in its fetch.
    await scene.send([{ key: "a", value: fruit(0) }], true);
    await scene.send([{ key: "a", value: fruit(1, "x".repeat(1.5e6)) }]);
    await scene.send([{ key: "b", value: null }, { key: "c", value: fruit(2) }, { key: "d", value: "" }]);
    const first = async () => (await scene.stream.read(scene.topic, new Map([[0, 0]]), 0))[0].messages[0]?.offset;
    await eventually("compaction", async () => await first() !== 0);
    const scorer = await scene.follow(scene.topic);
    assert.deepEqual(await scene.stored(2), [1, 2]);
    assert.deepEqual(storedFruit(scene.box, "dead_letters").map(({ offset }) => offset), [4]);
    await scorer.says(/The topic has tombstones/);
  },

  async "Avro is read through a registry, and binary keys and dead letters keep their bytes"(kafka) {
    await using scene = await startScene(kafka);
    const schema = { type: "record" as const, name: "Fruit", fields: [{ name: "colour", type: "string" }] };
    await using registry = await startSchemaRegistry({ "/schemas/ids/34": { schema } }, "ann:s3cret");
    scene.box.env = { SCHEMA_REGISTRY_USERNAME: "ann", SCHEMA_REGISTRY_PASSWORD: "s3cret" };
    const value = framed(34, avro.Type.forSchema(schema).toBuffer({ colour: "yellow" }));
    const [keys, garbage] = [["00000001", "00ff", "00fe"], "08ff00229601"];
    await scene.send([
      ...keys.map((key) => ({ key: Buffer.from(key, "hex"), value })),
      { key: "naïve", value: Buffer.from(garbage, "hex") },
    ]);
    const out = await scene.create(newTopic());
    await scene.scoreAll("--schema-registry", registry.url, "--output-topic", out);
    assert.deepEqual(
      storedFruit(scene.box).map(({ id, prediction }) => [id, prediction]),
      keys.map((key) => [`0x${key}`, "lemon"]),
    );
    assert.deepEqual((await readAll(scene.stream, out)).map(({ binaryKey }) => binaryKey!.toHex()), keys);
    assert.deepEqual(storedFruit(scene.box, "dead_letters").map(({ key, hex }) => [key, hex]), [["naïve", garbage]]);
  },

  async "an output topic gets every prediction that it can take, in order, and the others are named"(kafka) {
    await using scene = await startScene(kafka);
    const out = await scene.create(newTopic(), { "max.message.bytes": "2000", "cleanup.policy": "compact" });
    const [huge, keyless] = [{ id: "9".repeat(3000), colour: "red" }, { colour: "red" }].map((row) => (
      { value: JSON.stringify(row) }
    ));
    await scene.send([...fruitMessages(0, 150), huge, keyless, ...fruitMessages(150, 150)]);
    const { results, warnings } = await scene.scoreAll("--output-topic", out);
    assert.equal(results.stream.rows, 302);
    assert.deepEqual((await readAll(scene.stream, out)).map(({ key }) => Number(key)), range(0, 300));
    assert.match(warnings[0].text, /refuses a prediction.*max\.message\.bytes/);
  },

  async "a topic that is deleted and made again is read from its start, between runs and during one"(kafka) {
    await using scene = await startScene(kafka);
    const { topic, admin } = scene;
    const replace = async (from: number, count: number) => {
      await admin.deleteTopics({ topics: [topic] });
      await scene.create(topic);
      await scene.send(fruitMessages(from, count));
    };
    await scene.send(fruitMessages(0, 10));
    await scene.scoreAll();
    await replace(10, 20);
    const scorer = await scene.follow(topic, "--start", "latest");
    assert.deepEqual(await scene.stored(30), range(0, 30));
    await scorer.says(/was deleted and made again/);
    await replace(30, 30);
    assert.deepEqual(await scene.stored(60), range(0, 60));
  },
};

import assert from "node:assert/strict";
import { createPrivateKey } from "node:crypto";
import { Follower } from "../../lib/stream/follower.ts";
import { KafkaStream } from "../../lib/stream/kafka/kafka-stream.ts";
import { TopicProducer } from "../../lib/stream/kafka/producer.ts";
import { Session } from "../../lib/stream/kafka/session.ts";
import type { KafkaSettings } from "../../lib/stream/kafka/settings.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { freePort, type startKafka } from "../support/services.ts";
import { drain, newTopic, numbered, PARTITIONS, readAll, valuesOf } from "./suite.ts";

export type Broker = Awaited<ReturnType<typeof startKafka>>;

function settingsFor(brokers: string, changes: Partial<KafkaSettings> = {}) {
  return { brokers: brokers.split(","), partitions: PARTITIONS, outageMs: 90_000, ...changes };
}

export function openKafka(brokers: string, changes?: Partial<KafkaSettings>) {
  return new KafkaStream(settingsFor(brokers, changes));
}

/** The bare client, to do what Quiver never does itself. */
export function bareClient(brokers: string) {
  const session = new Session(settingsFor(brokers));
  return Object.assign(session, { [Symbol.dispose]: () => session.close() });
}

/** What only Kafka has. */
export const KAFKA_CHECKS: Record<string, (kafka: Broker) => Promise<void>> = {
  async "batches that the broker compressed with Kafka's own four codecs are read"({ brokers }) {
    await using stream = openKafka(brokers);
    using client = bareClient(brokers);
    const sent = numbered(400, "text ".repeat(100));
    for (const value of ["gzip", "snappy", "lz4", "zstd"]) {
      const topic = newTopic();
      const topics = [{ topic, numPartitions: 1, configEntries: [{ name: "compression.type", value }] }];
      await (await client.admin()).createTopics({ topics, waitForLeaders: false });
      await stream.publish(topic, sent);
      assert.deepEqual(valuesOf(await readAll(stream, topic)), valuesOf(sent), value);
    }
  },

  async "aborted transactions are left out, and a topic that ends in a marker is read to its end"({ brokers }) {
    await using stream = openKafka(brokers, { partitions: 1 });
    using client = bareClient(brokers);
    const topic = newTopic();
    await stream.extents(topic);
    const producer = client.kafka.producer({ transactionalId: topic, retry: { retries: 600 } });
    await producer.connect();
    for (const ending of ["commit", "abort", "commit", "abort"] as const) {
      // A new broker takes a moment to choose its coordinator of transactions.
      const transaction = await eventually("a transaction", () => producer.transaction().catch(() => undefined));
      await transaction.send({ topic, messages: [{ value: ending }] });
      await transaction[ending]();
    }
    await eventually("the last marker", async () => (await stream.extents(topic))[0].end === 8);
    assert.deepEqual(valuesOf(await readAll(stream, topic)), ["commit", "commit"]);
    const options = { topic, group: topic, idleMs: 0, checkpoints: () => new Map([[0, 5]]), log() {} };
    await using follower = await Follower.join(stream, { ...options, start: "earliest" });
    assert.deepEqual([await drain(follower), follower.lag()], [[], 0]);
  },

  async "a reader whose offset has expired says how many messages it missed"({ brokers }) {
    await using stream = openKafka(brokers, { partitions: 1 });
    using client = bareClient(brokers);
    const topic = newTopic();
    await stream.publish(topic, numbered(10));
    const admin = await client.admin();
    // kafkajs cannot delete before it has seen the topic.
    await admin.fetchTopicOffsets(topic);
    await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: "7" }] });
    const lines: string[] = [];
    const options = { topic, group: topic, idleMs: 0, checkpoints: () => new Map([[0, 2]]) };
    await using follower = await Follower.join(stream, {
      ...options,
      start: "earliest",
      log: (line) => lines.push(line),
    });
    assert.deepEqual(valuesOf(await drain(follower)), ["m7", "m8", "m9"]);
    assert.ok(lines.includes("5 messages of partition 0 expired before being read."), lines.join("\n"));
  },

  async "a send whose answer is lost is sent again, and written once"({ brokers }) {
    using client = bareClient(brokers);
    const topic = newTopic();
    await using stream = openKafka(brokers);
    // To every partition, so that each has its leader before answers begin to get lost.
    await stream.publish(topic, numbered(30, "first"));
    const cluster = await client.cluster();
    await cluster.addTargetTopic(topic);
    let lost = 0;
    const deaf = Object.create(cluster, {
      findBroker: {
        value: async (node: { nodeId: string }) => {
          const broker = await cluster.findBroker(node);
          const produce = (request: never) =>
            broker.produce(request).then(() => Promise.reject(new Error(`lost ${++lost}`)));
          return { produce };
        },
      },
    });
    const producer = new TopicProducer(topic, (request) => request(deaf).catch(() => request(cluster)));
    await producer.send(numbered(30));
    assert.equal(lost, PARTITIONS);
    assert.equal((await readAll(stream, topic)).length, 60);
  },

  async "TLS works with each SASL mechanism"({ secure: { brokers, certificatePath: caFile, username, password } }) {
    const topic = newTopic();
    for (const mechanism of ["plain", "scram-sha-256", "scram-sha-512"] as const) {
      await using stream = openKafka(brokers, { caFile, sasl: { mechanism, username, password } });
      await stream.publish(topic, [{ key: "k", value: mechanism }]);
      assert.equal((await readAll(stream, topic)).at(-1)!.value, mechanism);
    }
  },

  async "a client certificate is accepted, also in one file with its key, or with an encrypted key"({ secure }) {
    using box = new Sandbox();
    const { port, certFile, keyFile } = secure.mutual;
    const [cert, key] = [certFile, keyFile].map((path) => Deno.readTextFileSync(path));
    const locked = createPrivateKey(key).export({
      type: "pkcs8",
      format: "pem",
      cipher: "aes-256-cbc",
      passphrase: "sesame",
    });
    const lockedFile = box.write("locked.key", locked);
    const extents = async (files: object) => {
      await using stream = openKafka(`127.0.0.1:${port}`, { caFile: secure.certificatePath, ...files });
      return (await stream.extents("mutual")).length;
    };
    assert.equal(await extents({ certFile, keyFile }), PARTITIONS);
    assert.equal(await extents({ certFile: box.write("both.pem", key + cert) }), PARTITIONS);
    await assert.rejects(extents({}), /--cert-file/);
    await assert.rejects(extents({ certFile }), /holds no PEM key/);
    await assert.rejects(extents({ keyFile }), /--key-file needs --cert-file/);
    await assert.rejects(
      extents({ certFile: secure.certificatePath, keyFile }),
      /is not that of the first certificate/,
    );
    await assert.rejects(extents({ certFile, keyFile: lockedFile }), /Set KAFKA_KEY_PASSWORD/);
    Deno.env.set("KAFKA_KEY_PASSWORD", "sesame");
    const unlocked = await extents({ certFile, keyFile: lockedFile }).finally(() =>
      Deno.env.delete("KAFKA_KEY_PASSWORD")
    );
    assert.equal(unlocked, PARTITIONS);
  },

  async "each way to get the connection wrong names its way out"({ brokers, secure }) {
    const sasl = { mechanism: "plain", username: secure.username, password: secure.password } as const;
    const caFile = secure.certificatePath;
    const cases: [string, Partial<KafkaSettings>, RegExp][] = [
      [`127.0.0.1:${freePort()}`, {}, /that the broker is running/],
      [secure.brokers, { caFile, sasl: { ...sasl, password: "wrong" } }, /Check KAFKA_USERNAME, KAFKA_PASSWORD/],
      [secure.brokers, { tls: true, sasl }, /--ca-file/],
      [secure.brokers, { caFile }, /see --sasl/],
      [secure.brokers, {}, /see --tls/],
    ];
    for (const [address, settings, wayOut] of cases) {
      await using stream = openKafka(address, settings);
      await assert.rejects(stream.extents("t"), { name: "QuiverError", message: wayOut });
    }
    await using stream = openKafka(`127.0.0.1:${freePort()},${brokers}`);
    await assert.rejects(stream.publish(newTopic(), numbered(1, "x".repeat(2e6))), /max\.message\.bytes/);
  },
};

import { Buffer } from "node:buffer";
import type { Cluster } from "kafkajs";
import { beyondEndError } from "../errors.ts";
import {
  type Extent,
  type Membership,
  type Offsets,
  type Outgoing,
  runsOf,
  type Slice,
  type Stream,
} from "../stream.ts";
import { Connection } from "./connection.ts";
import { rootCause } from "./failures.ts";
import { fetchSlices } from "./fetch.ts";
import { KafkaMembership } from "./membership.ts";
import { TopicProducer } from "./producer.ts";
import type { Session } from "./session.ts";
import type { KafkaSettings } from "./settings.ts";

/** Under the megabyte that brokers accept by default. */
const SEND_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 64;
const BROKER_DEFAULT = -1;

export class KafkaStream implements Stream {
  readonly #settings: KafkaSettings;
  readonly #connection: Connection;
  readonly #topics = new Set<string>();
  readonly #producers = new Map<string, TopicProducer>();
  #identity: string | undefined;

  constructor(settings: KafkaSettings) {
    this.#settings = settings;
    this.#connection = new Connection(settings);
  }

  async identity(): Promise<string> {
    return this.#identity ??= await this.#connection.use(async (session) => {
      return `kafka-${(await (await session.admin()).describeCluster()).clusterId}`;
    });
  }

  extents(topic: string): Promise<Extent[]> {
    return this.#onTopic(topic, async (cluster) => {
      await cluster.refreshMetadata();
      const partitions = cluster.findTopicPartitionMetadata(topic).map((_, partition) => ({ partition }));
      const offsets = async (fromBeginning: boolean): Promise<number[]> => {
        const [answer] = await cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning }]);
        return answer.partitions.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
      };
      const [firsts, ends] = [await offsets(true), await offsets(false)];
      return firsts.map((first, partition) => ({ first, end: ends[partition] }));
    });
  }

  async publish(topic: string, messages: readonly Outgoing[]): Promise<void> {
    const producer = this.#producers.get(topic) ?? new TopicProducer(topic, (request) => this.#onTopic(topic, request));
    this.#producers.set(topic, producer);
    for (const run of runsOf(messages, SEND_BYTES, sizeOf)) await producer.send(run);
  }

  async read(topic: string, from: Offsets, waitMs: number): Promise<Slice[]> {
    try {
      return await this.#onTopic(topic, async (cluster) => {
        const known = cluster.findTopicPartitionMetadata(topic).length;
        if ([...from.keys()].some((partition) => partition >= known)) return undefined;
        return await fetchSlices(cluster, topic, from, waitMs);
      }) ?? await this.#skipExpired(topic, from);
    } catch (error) {
      if (rootCause(error).type !== "OFFSET_OUT_OF_RANGE") throw error;
      return this.#skipExpired(topic, from);
    }
  }

  async join(topic: string, group: string): Promise<Membership> {
    await this.extents(topic);
    const membership = new KafkaMembership(this.#connection, this.#settings, topic, group);
    await membership.join();
    return membership;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(this.#connection.close());
  }

  async #skipExpired(topic: string, from: Offsets): Promise<Slice[]> {
    const extents = await this.extents(topic);
    return [...from].map(([partition, offset]) => {
      const extent: Extent | undefined = extents[partition];
      if (!extent || offset > extent.end) throw beyondEndError(topic, partition, offset, extent?.end ?? 0);
      const next = Math.max(offset, extent.first);
      return { partition, messages: [], next, end: extent.end, expired: next - offset };
    });
  }

  /** A new topic has no leaders for a moment; the connection's retries wait that out. */
  async #onTopic<Result>(topic: string, request: (cluster: Cluster) => Promise<Result>): Promise<Result> {
    if (!this.#topics.has(topic)) {
      await this.identity();
      await this.#connection.use((session) => this.#createIfMissing(session, topic));
      this.#topics.add(topic);
    }
    return this.#connection.use(async (session) => request(await clusterFor(session, topic)));
  }

  // Asking first spares users the right to create topics, when theirs exists.
  async #createIfMissing(session: Session, topic: string): Promise<void> {
    const admin = await session.admin();
    if ((await admin.listTopics()).includes(topic)) return;
    await admin.createTopics({
      waitForLeaders: false,
      topics: [{ topic, numPartitions: this.#settings.partitions, replicationFactor: BROKER_DEFAULT }],
    });
  }
}

async function clusterFor(session: Session, topic: string): Promise<Cluster> {
  const cluster = await session.cluster();
  await cluster.addTargetTopic(topic);
  await cluster.refreshMetadataIfNecessary();
  return cluster;
}

function sizeOf({ key, value }: Outgoing): number {
  return Buffer.byteLength(value) + Buffer.byteLength(key ?? "") + RECORD_OVERHEAD_BYTES;
}

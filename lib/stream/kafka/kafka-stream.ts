import type { Cluster } from "kafkajs";
import { QuiverError } from "../../base/errors.ts";
import { sleep } from "../../base/time/sleep.ts";
import { beyondEndError } from "../errors.ts";
import type { Extent, Membership, Offsets, OnRefusal, Outgoing, Slice, Stream } from "../stream.ts";
import { Connection } from "./connection.ts";
import { rootCause } from "./failures.ts";
import { fetchSlices } from "./fetch.ts";
import { KafkaMembership } from "./membership.ts";
import { TopicProducer } from "./producer.ts";
import type { Session } from "./session.ts";
import type { KafkaSettings } from "./settings.ts";
import { fetchTopicId } from "./topic-id.ts";

/** A broker may hear of a new partition a little later than the one that told the group. */
const NEW_PARTITION = { tries: 10, pauseMs: 200 };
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

  topicId(topic: string): Promise<string | undefined> {
    return this.#onTopic(topic, (cluster) => fetchTopicId(cluster, topic));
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

  async publish(topic: string, messages: readonly Outgoing[], onRefusal?: OnRefusal): Promise<void> {
    const producer = this.#producers.get(topic) ?? new TopicProducer(topic, (request) => this.#onTopic(topic, request));
    this.#producers.set(topic, producer);
    for (const { index, reason } of await producer.send(messages)) {
      if (!onRefusal) throw new QuiverError(`Topic ${topic} refuses a message: ${reason}.`);
      onRefusal(index, reason);
    }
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
    const membership = new KafkaMembership(this.#connection, this.#settings, topic, group, await this.topicId(topic));
    await membership.join();
    return membership;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(this.#connection.close());
  }

  async #skipExpired(topic: string, from: Offsets): Promise<Slice[]> {
    let extents = await this.extents(topic);
    for (let tries = 1; tries < NEW_PARTITION.tries && Math.max(...from.keys()) >= extents.length; tries++) {
      await sleep(NEW_PARTITION.pauseMs, this.#settings.signal);
      extents = await this.extents(topic);
    }
    return [...from].map(([partition, offset]) => {
      const extent: Extent | undefined = extents[partition];
      if (!extent || offset > extent.end) throw beyondEndError(topic, partition, offset, extent?.end ?? 0);
      const next = Math.max(offset, extent.first);
      return { partition, messages: [], next, end: extent.end, expired: next - offset, tombstones: 0 };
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

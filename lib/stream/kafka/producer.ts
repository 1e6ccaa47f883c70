import { Buffer } from "node:buffer";
import type { Broker, Cluster, Message as KafkaRecord } from "kafkajs";
import { bufferOf } from "../bytes.ts";
import { type Outgoing, runsOf } from "../stream.ts";
import { rootCause } from "./failures.ts";
import { kafkajs } from "./library.ts";
import { TAG_HEADER } from "./records.ts";

const ALL_REPLICAS = -1;
const SEQUENCE_LIMIT = 2 ** 31;
/** The broker has forgotten this producer, and has written nothing of the batch. */
const FORGOTTEN = ["UNKNOWN_PRODUCER_ID", "OUT_OF_ORDER_SEQUENCE_NUMBER"];
/** Under the megabyte that brokers accept by default. */
const BATCH_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 64;
const TOO_LARGE = "it is too large. Raise the topic's max.message.bytes, or leave out the widest columns";
/** The broker has written nothing of the batch, and never will, but may take a part of it. */
const REFUSALS: Readonly<Record<string, string>> = {
  MESSAGE_TOO_LARGE: TOO_LARGE,
  RECORD_LIST_TOO_LARGE: TOO_LARGE,
  INVALID_RECORD: "it breaks a rule of the topic, as a message with no key does in a compacted one",
};

interface Numbered extends KafkaRecord {
  readonly index: number;
  readonly size: number;
}

export interface Refusal {
  readonly index: number;
  readonly reason: string;
}

/** One call's progress, which outlasts a connection. A batch that may have been written is sent again unchanged. */
interface Sending {
  readonly unsent: Map<number, Numbered[][]>;
  readonly refusals: Refusal[];
}

interface Identity {
  readonly producerId: number;
  readonly producerEpoch: number;
}

/** kafkajs's types leave this method out. */
interface IdentityIssuer extends Broker {
  initProducerId(request: { transactionTimeout: number }): Promise<Identity>;
}

/** Runs a request until it succeeds, on whichever connection works. */
type Retrying = (request: (cluster: Cluster) => Promise<void>) => Promise<void>;

/**
 * An idempotent producer for one topic: the broker knows a batch that is sent again by its sequence number, and writes
 * it once. kafkajs's own forgets its identity along with its connection, and so repeats messages after a restart.
 */
export class TopicProducer {
  readonly #topic: string;
  readonly #retrying: Retrying;
  // The same partition for a key as Kafka's Java client gives.
  readonly #partitioner = kafkajs().Partitioners.DefaultPartitioner();
  readonly #sequences = new Map<number, number>();
  #identity: Identity | undefined;
  #batchBytes = BATCH_BYTES;
  #lastSend: Promise<unknown> = Promise.resolve();

  constructor(topic: string, retrying: Retrying) {
    this.#topic = topic;
    this.#retrying = retrying;
  }

  /** Sends take turns, since each one's sequence numbers follow from the last. */
  send(messages: readonly Outgoing[]): Promise<Refusal[]> {
    const sending = this.#lastSend.then(() => this.#send(messages.map(recordOf)));
    this.#lastSend = sending.catch(() => this.#forget());
    return sending;
  }

  async #send(records: readonly Numbered[]): Promise<Refusal[]> {
    if (records.length === 0) return [];
    let sending: Sending | undefined;
    await this.#retrying(async (cluster) => {
      sending ??= { unsent: this.#batchesOf(records, cluster), refusals: [] };
      const failures = await this.#produce(cluster, sending);
      if (failures.length === 0) return;
      const other = failures.find((error) => !FORGOTTEN.includes(rootCause(error).type ?? ""));
      if (other) throw other;
      this.#forget();
      const [again] = await this.#produce(cluster, sending);
      if (again) throw again;
    });
    return sending!.refusals.sort((a, b) => a.index - b.index);
  }

  #batchesOf(records: readonly Numbered[], cluster: Cluster): Sending["unsent"] {
    const topic = this.#topic;
    const partitionMetadata = cluster.findTopicPartitionMetadata(topic);
    const shares = Map.groupBy(records, (message) => this.#partitioner({ topic, partitionMetadata, message }));
    return new Map(
      [...shares].map(([partition, share]) => [partition, [...runsOf(share, this.#batchBytes, ({ size }) => size)]]),
    );
  }

  /** One request a partition, since kafkajs reports only a request's first error. Returns the failures. */
  async #produce(cluster: Cluster, { unsent, refusals }: Sending): Promise<unknown[]> {
    const identity = this.#identity ??= await (await cluster.findControllerBroker() as IdentityIssuer)
      .initProducerId({ transactionTimeout: 60_000 });
    const outcomes = await Promise.allSettled([...unsent].map(async ([partition, batches]) => {
      while (batches.length > 0) {
        const reason = await this.#write(cluster, identity, partition, batches[0]);
        const batch = batches.shift()!;
        if (reason && batch.length === 1) refusals.push({ index: batch[0].index, reason });
        else if (reason) batches.unshift(...this.#halve(batch, reason));
      }
    }));
    return outcomes.flatMap((outcome) => outcome.status === "rejected" ? [outcome.reason] : []);
  }

  /** Returns the reason if the batch is refused. */
  async #write(
    cluster: Cluster,
    identity: Identity,
    partition: number,
    messages: Numbered[],
  ): Promise<string | undefined> {
    const topic = this.#topic;
    const [nodeId] = Object.keys(cluster.findLeaderForPartitions(topic, [partition]));
    const firstSequence = this.#sequences.get(partition) ?? 0;
    try {
      await (await cluster.findBroker({ nodeId })).produce({
        producerId: identity.producerId,
        producerEpoch: identity.producerEpoch,
        acks: ALL_REPLICAS,
        topicData: [{ topic, partitions: [{ partition, firstSequence, messages }] }],
      });
    } catch (error) {
      const reason = REFUSALS[rootCause(error).type ?? ""];
      if (reason) return reason;
      throw error;
    }
    this.#sequences.set(partition, (firstSequence + messages.length) % SEQUENCE_LIMIT);
    return undefined;
  }

  // Reading the topic's limit would take a right that producers seldom have, so it is learned from refusals.
  #halve(batch: Numbered[], reason: string): Numbered[][] {
    const bytes = batch.reduce((sum, { size }) => sum + size, 0);
    if (reason === TOO_LARGE) this.#batchBytes = Math.min(this.#batchBytes, bytes / 2);
    return [batch.slice(0, batch.length >> 1), batch.slice(batch.length >> 1)];
  }

  #forget(): void {
    this.#identity = undefined;
    this.#sequences.clear();
  }
}

function recordOf({ key, binaryKey, value, tag }: Outgoing, index: number): Numbered {
  const size = Buffer.byteLength(value) + Buffer.byteLength(key ?? "") + RECORD_OVERHEAD_BYTES;
  return { key: binaryKey ? bufferOf(binaryKey) : key, value, headers: tag ? { [TAG_HEADER]: tag } : {}, index, size };
}

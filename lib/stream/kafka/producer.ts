import type { Broker, Cluster, Message as KafkaRecord } from "kafkajs";
import type { Outgoing } from "../stream.ts";
import { rootCause } from "./failures.ts";
import { TAG_HEADER } from "./fetch.ts";
import { kafkajs } from "./library.ts";

const ALL_REPLICAS = -1;
const SEQUENCE_LIMIT = 2 ** 31;
/** The broker has forgotten this producer, and has written nothing of the batch. */
const FORGOTTEN = ["UNKNOWN_PRODUCER_ID", "OUT_OF_ORDER_SEQUENCE_NUMBER"];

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
  #lastSend: Promise<unknown> = Promise.resolve();

  constructor(topic: string, retrying: Retrying) {
    this.#topic = topic;
    this.#retrying = retrying;
  }

  /** Sends take turns, since each one's sequence numbers follow from the last. */
  send(messages: readonly Outgoing[]): Promise<void> {
    const records = messages.map(({ key, value, tag }) => ({ key, value, headers: tag ? { [TAG_HEADER]: tag } : {} }));
    const sending = this.#lastSend.then(() => this.#send(records));
    this.#lastSend = sending.catch(() => this.#forget());
    return sending;
  }

  #send(records: readonly KafkaRecord[]): Promise<void> {
    const topic = this.#topic;
    let unsent: Map<number, KafkaRecord[]> | undefined;
    return this.#retrying(async (cluster) => {
      const partitionMetadata = cluster.findTopicPartitionMetadata(topic);
      const shares = unsent ??= Map.groupBy(
        records,
        (message) => this.#partitioner({ topic, partitionMetadata, message }),
      );
      const refusals = await this.#produce(cluster, shares);
      if (refusals.length === 0) return;
      const other = refusals.find((error) => !FORGOTTEN.includes(rootCause(error).type ?? ""));
      if (other) throw other;
      this.#forget();
      const [again] = await this.#produce(cluster, shares);
      if (again) throw again;
    });
  }

  /** One request a partition, since kafkajs reports only a request's first error. Sent shares leave `unsent`. */
  async #produce(cluster: Cluster, unsent: Map<number, KafkaRecord[]>): Promise<unknown[]> {
    const topic = this.#topic;
    const identity = this.#identity ??= await (await cluster.findControllerBroker() as IdentityIssuer)
      .initProducerId({ transactionTimeout: 60_000 });
    const outcomes = await Promise.allSettled([...unsent].map(async ([partition, messages]) => {
      const [nodeId] = Object.keys(cluster.findLeaderForPartitions(topic, [partition]));
      const firstSequence = this.#sequences.get(partition) ?? 0;
      await (await cluster.findBroker({ nodeId })).produce({
        producerId: identity.producerId,
        producerEpoch: identity.producerEpoch,
        acks: ALL_REPLICAS,
        topicData: [{ topic, partitions: [{ partition, firstSequence, messages }] }],
      });
      this.#sequences.set(partition, (firstSequence + messages.length) % SEQUENCE_LIMIT);
      unsent.delete(partition);
    }));
    return outcomes.flatMap((outcome) => outcome.status === "rejected" ? [outcome.reason] : []);
  }

  #forget(): void {
    this.#identity = undefined;
    this.#sequences.clear();
  }
}

import type { Consumer } from "kafkajs";
import { sleep } from "../../base/time/sleep.ts";
import type { Membership, Offsets } from "../stream.ts";
import { bySubscription } from "./assigner.ts";
import { Connection } from "./connection.ts";
import type { Session } from "./session.ts";
import type { KafkaSettings } from "./settings.ts";

/** The least that brokers allow by default. It is how long a dead member keeps its partitions. */
const SESSION_MS = 6000;
const FAREWELL_MS = 700;
/** How long a new partition can go unnoticed. */
const METADATA_AGE_MS = 5000;
const TOPIC_MARK = "topic-id:";

/**
 * A kafkajs consumer that is paused for good: it only holds the place in the group, and its loop does nothing but send
 * heartbeats, however long a batch takes to handle. Messages are fetched apart from it.
 */
export class KafkaMembership implements Membership {
  readonly #requests: Connection;
  readonly #presence: Connection;
  readonly #topic: string;
  readonly #group: string;
  /** Goes with each commit: one that is made just after the topic was replaced must not count for the new topic. */
  readonly #mark: string | undefined;
  #consumer: Consumer | undefined;
  #share: readonly number[] = [];
  #failure: unknown;
  #committing: Promise<void> = Promise.resolve();
  #left = false;

  constructor(requests: Connection, settings: KafkaSettings, topic: string, group: string, topicId?: string) {
    this.#requests = requests;
    this.#presence = new Connection({ ...settings, log: undefined }, true);
    this.#topic = topic;
    this.#group = group;
    this.#mark = topicId && TOPIC_MARK + topicId;
  }

  async join(): Promise<void> {
    await this.#presence.use((session) => this.#start(session));
  }

  partitions(): readonly number[] {
    if (this.#failure) throw this.#failure;
    return this.#share;
  }

  committed(): Promise<Offsets> {
    return this.#requests.use(async (session) => {
      const [{ partitions }] = await (await session.admin()).fetchOffsets({
        groupId: this.#group,
        topics: [this.#topic],
      });
      const offsets = partitions.filter(({ metadata }) => !metadata?.startsWith(TOPIC_MARK) || metadata === this.#mark)
        .map(({ partition, offset }) => [partition, Number(offset)] as const);
      return new Map(offsets.filter(([, offset]) => offset >= 0));
    });
  }

  // Reading does not wait for it, and the next commit makes up for one that fails.
  commit(offsets: Offsets): Promise<void> {
    this.#send([...offsets].filter(([partition]) => this.#share.includes(partition)));
    return Promise.resolve();
  }

  begin(offsets: Offsets): Promise<void> {
    this.#send([...offsets]);
    return this.#committing;
  }

  async leave(): Promise<void> {
    this.#left = true;
    const gone = new AbortController();
    // kafkajs ignores a commit once it is stopping.
    const farewell = this.#committing.then(() => this.#consumer?.stop()).catch(() => {});
    await Promise.race([farewell, sleep(FAREWELL_MS, gone.signal)]);
    gone.abort();
    this.#presence.close();
  }

  #send(offsets: readonly [partition: number, next: number][]): void {
    const [topic, metadata] = [this.#topic, this.#mark];
    const commits = offsets.map(([partition, next]) => ({ topic, partition, offset: String(next), metadata }));
    if (commits.length > 0 && this.#consumer) this.#committing = this.#consumer.commitOffsets(commits).catch(() => {});
  }

  async #start(session: Session): Promise<void> {
    const topic = this.#topic;
    const consumer = session.kafka.consumer({
      groupId: this.#group,
      allowAutoTopicCreation: false,
      sessionTimeout: SESSION_MS,
      heartbeatInterval: 500,
      maxWaitTimeInMs: 200,
      metadataMaxAge: METADATA_AGE_MS,
      partitionAssigners: [bySubscription],
      retry: { restartOnFailure: () => Promise.resolve(false) },
    });
    const joined = Promise.withResolvers<void>();
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      this.#consumer = consumer;
      this.#share = (payload.memberAssignment[topic] ?? []).toSorted((a, b) => a - b);
      joined.resolve();
    });
    // A failed join is reported here, not by `run`.
    consumer.on(consumer.events.CRASH, ({ payload }) => {
      if (this.#consumer === consumer) this.#rejoin();
      else joined.reject(payload.error);
    });
    await consumer.connect();
    await consumer.subscribe({ topics: [topic] });
    const running = consumer.run({ autoCommit: false, eachBatchAutoResolve: false });
    consumer.pause([{ topic }]);
    await Promise.all([running, joined.promise]);
  }

  #rejoin(): void {
    this.#consumer = undefined;
    this.#share = [];
    if (!this.#left) this.join().catch((error) => this.#failure = error);
  }
}

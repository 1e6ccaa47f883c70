/** A message to publish. Messages with one key go to one partition, in order. */
export interface Outgoing {
  readonly key: string | null;
  /** Sent in place of `key`, to pass on a key that is not text. */
  readonly binaryKey?: Uint8Array;
  readonly value: string;
  /** Travels beside the value, where other consumers can ignore it. */
  readonly tag?: string;
}

export interface Message {
  readonly partition: number;
  readonly offset: number;
  /** When it was published, in milliseconds since 1970. */
  readonly timestamp: number;
  /** One that is not text is written as `0x` and its bytes in hex, and is also in `binaryKey`. */
  readonly key: string | null;
  readonly binaryKey?: Uint8Array;
  /** The value, as it came. */
  readonly bytes: Uint8Array;
  readonly tag?: string;
}

/** Hears of a message that the topic will never take, by its place among those given. */
export type OnRefusal = (index: number, reason: string) => void;

/** The next offset to read, by partition. */
export type Offsets = ReadonlyMap<number, number>;

/** A partition holds the offsets from `first` up to, but not including, `end`. */
export interface Extent {
  readonly first: number;
  readonly end: number;
}

/** What one read found in one partition. */
export interface Slice {
  readonly partition: number;
  readonly messages: readonly Message[];
  /** Where to go on. It can advance with no message, since not every offset holds one. */
  readonly next: number;
  readonly end: number;
  /** How many of the offsets asked for had already been removed by retention. */
  readonly expired: number;
  /** How many records had no value. They mark a key as deleted, and are not among `messages`. */
  readonly tombstones: number;
}

/** One member's place in a group that shares a topic's partitions. */
export interface Membership {
  /** This member's share: the same array until the group changes. During a change two members may hold a partition. */
  partitions(): readonly number[];
  committed(): Promise<Offsets>;
  /** Tells the group how far this member has got. It may be dropped while the group changes. */
  commit(offsets: Offsets): Promise<void>;
  /** Tells a new group where it begins in every partition, whoever holds it. */
  begin(offsets: Offsets): Promise<void>;
  leave(): Promise<void>;
}

/** Partitioned topics of messages. A topic is created when it is first used. */
export interface Stream extends AsyncDisposable {
  /** Tells one log or cluster from another, whatever its address. */
  identity(): Promise<string>;
  /** Tells a topic from an earlier one of its name. None where that cannot be told, or cannot happen. */
  topicId(topic: string): Promise<string | undefined>;
  /** One for each partition, in order. */
  extents(topic: string): Promise<Extent[]>;
  /** Each message is written once, even if the connection is lost on the way. Without `onRefusal`, one is an error. */
  publish(topic: string, messages: readonly Outgoing[], onRefusal?: OnRefusal): Promise<void>;
  /** Reads a few megabytes at most from each partition, waiting up to `waitMs` while there is nothing. */
  read(topic: string, from: Offsets, waitMs: number): Promise<Slice[]>;
  join(topic: string, group: string): Promise<Membership>;
}

/** Splits messages into runs of about `limit` bytes. `sizeOf` may count roughly. */
export function* runsOf<Item>(
  messages: readonly Item[],
  limit: number,
  sizeOf: (message: Item) => number,
): Generator<Item[]> {
  let start = 0;
  let size = 0;
  for (let index = 0; index < messages.length; index++) {
    const added = sizeOf(messages[index]);
    if (size + added > limit && index > start) {
      yield messages.slice(start, index);
      start = index;
      size = 0;
    }
    size += added;
  }
  if (start < messages.length) yield messages.slice(start);
}

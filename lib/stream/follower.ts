import { sleep } from "../base/time/sleep.ts";
import { countOf } from "../base/text/units.ts";
import type { Feed } from "./batches.ts";
import type { Extent, Membership, Message, Offsets, Slice, Stream } from "./stream.ts";

const COMMIT_EVERY_MS = 1000;
/** No topic is deleted, made again and filled in less time than this. */
const SAME_TOPIC_MS = 50;

export interface FollowOptions {
  readonly topic: string;
  /** From `Stream.topicId`. The feed ends when the topic has another. */
  readonly topicId?: string;
  readonly group: string;
  /** Where a new group begins. A partition that is added later is always read whole. */
  readonly start: "earliest" | "latest";
  /** Ends the feed once it has caught up and nothing has come for this long. */
  readonly idleMs?: number;
  /** How far the output is durable. The group is never told of more, and reading resumes there. */
  readonly checkpoints: () => Offsets;
  /** Makes durable where a new group begins, unless another member just has. */
  readonly begin: (offsets: Offsets) => void;
  readonly log: (line: string) => void;
}

/** A group member's share of a topic, as a feed. After the group changes it may repeat what is not yet durable. */
export class Follower implements Feed, AsyncDisposable {
  /** Whether the feed ended because the topic was deleted and made again. */
  isReplaced = false;
  readonly #stream: Stream;
  readonly #membership: Membership;
  readonly #options: FollowOptions;
  readonly #ends = new Map<number, number>();
  #partitions: readonly number[] | undefined;
  #starts: Offsets = new Map();
  /** The offset after the last message that `poll` gave out. */
  readonly #given = new Map<number, number>();
  #positions = new Map<number, number>();
  #busyAt = performance.now();
  #committedAt = -Infinity;
  #checkedAt = -Infinity;
  #tombstones = 0;

  private constructor(stream: Stream, membership: Membership, options: FollowOptions) {
    this.#stream = stream;
    this.#membership = membership;
    this.#options = options;
  }

  static async join(stream: Stream, options: FollowOptions): Promise<Follower> {
    return new Follower(stream, await stream.join(options.topic, options.group), options);
  }

  /** How many offsets of this member's partitions lie beyond the durable output. */
  lag(): number {
    return [...this.#durable()].reduce((sum, [partition, next]) => {
      return sum + Math.max(0, (this.#ends.get(partition) ?? 0) - next);
    }, 0);
  }

  async poll(waitMs: number): Promise<readonly Message[] | undefined> {
    const { idleMs, log } = this.#options;
    const partitions = this.#membership.partitions();
    if (partitions !== this.#partitions) await this.#takeUp(partitions);
    if (performance.now() - this.#committedAt >= COMMIT_EVERY_MS) await this.#commit();
    if (partitions.length === 0) await sleep(waitMs);
    const slices = partitions.length === 0 ? [] : await this.#read(waitMs);
    if (!slices) return undefined;
    for (const { partition, messages, next, end, expired, tombstones } of slices) {
      if (tombstones > 0 && this.#tombstones === 0) log("The topic has tombstones, which hold no row to score.");
      this.#tombstones += tombstones;
      if (expired > 0) log(`${countOf(expired, "message")} of partition ${partition} expired before being read.`);
      if (next < end || next > this.#positions.get(partition)!) this.#busyAt = performance.now();
      this.#positions.set(partition, next);
      this.#ends.set(partition, end);
      if (messages.length > 0) this.#given.set(partition, messages.at(-1)!.offset + 1);
    }
    const messages = ([] as Message[]).concat(...slices.map((slice) => slice.messages));
    return messages.length === 0 && idleMs !== undefined && await this.#isIdle(idleMs) ? undefined : messages;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#tombstones > 0) this.#options.log(`Passed over ${countOf(this.#tombstones, "tombstone")}.`);
    if (!this.isReplaced) await this.#commit();
    await this.#membership.leave();
  }

  /** Nothing if the topic was replaced. Its id is asked for after the read, so that it vouches for what was read. */
  async #read(waitMs: number): Promise<Slice[] | undefined> {
    const { topic, topicId } = this.#options;
    const [read] = await Promise.allSettled([this.#stream.read(topic, this.#positions, waitMs)]);
    if (topicId && (read.status === "rejected" || performance.now() - this.#checkedAt >= SAME_TOPIC_MS)) {
      this.isReplaced = (await this.#stream.topicId(topic) ?? topicId) !== topicId;
      this.#checkedAt = performance.now();
    }
    if (this.isReplaced) return undefined;
    if (read.status === "rejected") throw read.reason;
    return read.value;
  }

  async #takeUp(partitions: readonly number[]): Promise<void> {
    const { topic, start, checkpoints, log } = this.#options;
    const [extents, committed] = [await this.#stream.extents(topic), await this.#membership.committed()];
    if (start === "latest" && committed.size === 0 && checkpoints().size === 0) await this.#beginAtEnd(extents);
    const stored = checkpoints();
    this.#starts = new Map(partitions.map((partition) => {
      // The group is ahead of the checkpoint when a member on another machine held the partition.
      const reached = Math.max(stored.get(partition) ?? -1, committed.get(partition) ?? -1);
      return [partition, reached >= 0 ? reached : extents[partition]?.first ?? 0];
    }));
    this.#positions = new Map(this.#starts);
    this.#given.clear();
    this.#partitions = partitions;
    this.#busyAt = performance.now();
    this.#committedAt = -Infinity;
    log(
      partitions.length > 0
        ? `Reading ${topic}, partitions ${partitions.join(", ")}.`
        : `Waiting for a share of ${topic}.`,
    );
  }

  async #beginAtEnd(extents: readonly Extent[]): Promise<void> {
    this.#options.begin(new Map(extents.map(({ end }, partition) => [partition, end])));
    await this.#membership.begin(this.#options.checkpoints());
  }

  // A member that has just died keeps its share for some seconds, so the whole group must have caught up.
  async #isIdle(idleMs: number): Promise<boolean> {
    if (performance.now() - this.#busyAt < idleMs) return false;
    const [extents, committed] = [await this.#stream.extents(this.#options.topic), await this.#membership.committed()];
    return extents.every(({ first, end }, partition) =>
      (this.#positions.get(partition) ?? committed.get(partition) ?? first) >= end
    );
  }

  #durable(): Offsets {
    const stored = this.#options.checkpoints();
    return new Map([...this.#starts].map(([partition, start]) => {
      const reached = Math.max(start, stored.get(partition) ?? 0);
      // Once every message is stored, the offsets after it that held none are done with too.
      const isCaughtUp = reached >= (this.#given.get(partition) ?? 0);
      return [partition, isCaughtUp ? Math.max(reached, this.#positions.get(partition)!) : reached];
    }));
  }

  async #commit(): Promise<void> {
    this.#committedAt = performance.now();
    if (this.#starts.size > 0) await this.#membership.commit(this.#durable());
  }
}

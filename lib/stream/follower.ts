import { sleep } from "../base/sleep.ts";
import { countOf } from "../base/units.ts";
import type { Feed } from "./batches.ts";
import type { Membership, Message, Offsets, Stream } from "./stream.ts";

const COMMIT_EVERY_MS = 1000;

export interface FollowOptions {
  readonly topic: string;
  readonly group: string;
  /** Where to begin in a partition that the group has never read. */
  readonly start: "earliest" | "latest";
  /** Ends the feed once it has caught up and nothing has come for this long. */
  readonly idleMs?: number;
  /** How far the output is durable. The group is never told of more, and reading resumes there. */
  readonly checkpoints: () => Offsets;
  readonly log: (line: string) => void;
}

/** A group member's share of a topic, as a feed. After the group changes it may repeat what is not yet durable. */
export class Follower implements Feed, AsyncDisposable {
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
    const { topic, idleMs, log } = this.#options;
    const partitions = this.#membership.partitions();
    if (partitions !== this.#partitions) await this.#takeUp(partitions);
    if (performance.now() - this.#committedAt >= COMMIT_EVERY_MS) await this.#commit();
    if (partitions.length === 0) await sleep(waitMs);
    const slices = partitions.length === 0 ? [] : await this.#stream.read(topic, this.#positions, waitMs);
    for (const { partition, messages, next, end, expired } of slices) {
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
    await this.#commit();
    await this.#membership.leave();
  }

  async #takeUp(partitions: readonly number[]): Promise<void> {
    const { topic, start, checkpoints, log } = this.#options;
    const [extents, committed] = [await this.#stream.extents(topic), await this.#membership.committed()];
    const stored = checkpoints();
    this.#starts = new Map(partitions.map((partition) => {
      // The group is ahead of the checkpoint when a member on another machine held the partition.
      const reached = Math.max(stored.get(partition) ?? -1, committed.get(partition) ?? -1);
      return [partition, reached >= 0 ? reached : extents[partition][start === "earliest" ? "first" : "end"]];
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

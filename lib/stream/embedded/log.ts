import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { mix32 } from "../../base/random.ts";
import { sleep } from "../../base/time/sleep.ts";
import { Database } from "../../base/sqlite.ts";
import { beyondEndError } from "../errors.ts";
import { type Extent, type Membership, type Message, type Offsets, type Outgoing, runsOf } from "../stream.ts";
import type { Slice, Stream } from "../stream.ts";
import { packChunk, type StoredChunk, unpackChunk } from "./chunks.ts";
import { EmbeddedMembership } from "./membership.ts";
import { DEFAULT_RETENTION, type Retention, trim } from "./retention.ts";
import { LOG_MIGRATIONS } from "./schema.ts";

const CHUNK_BYTES = 256 * 1024;
const READ_BYTES = 1024 * 1024;
const POLL_MS = 10;
const TRIM_EVERY_MS = 60_000;

export interface EmbeddedOptions {
  /** For a topic that does not exist yet. */
  readonly partitions: number;
  readonly retention?: Retention;
}

/** Topics in one SQLite file under Quiver's home, which any number of processes can share. */
export class EmbeddedLog implements Stream {
  readonly #database: Database;
  readonly #options: EmbeddedOptions;
  #trimmedAt = -Infinity;

  constructor(home: string, options: EmbeddedOptions) {
    this.#database = new Database(join(home, "stream", "log.sqlite"), LOG_MIGRATIONS);
    this.#options = options;
  }

  identity(): Promise<string> {
    return Promise.resolve(
      `embedded-${this.#database.get<{ identity: string }>("SELECT identity FROM log")!.identity}`,
    );
  }

  topicId(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  extents(topic: string): Promise<Extent[]> {
    return Promise.resolve(this.#extents(topic));
  }

  publish(topic: string, messages: readonly Outgoing[]): Promise<void> {
    const now = Date.now();
    if (now - this.#trimmedAt >= TRIM_EVERY_MS) {
      trim(this.#database, this.#options.retention ?? DEFAULT_RETENTION, now);
      this.#trimmedAt = now;
    }
    this.#database.transaction(() => {
      const extents = this.#extents(topic);
      const shares = extents.map((): Outgoing[] => []);
      for (const message of messages) shares[hashOf(message.key ?? message.value) % shares.length].push(message);
      shares.forEach((share, partition) => this.#append(topic, partition, extents[partition].end, share, now));
    });
    return Promise.resolve();
  }

  async read(topic: string, from: Offsets, waitMs: number): Promise<Slice[]> {
    for (const deadline = performance.now() + waitMs;;) {
      const extents = this.#extents(topic);
      const slices = [...from].map(([partition, offset]) => this.#slice(topic, partition, offset, extents[partition]));
      const left = deadline - performance.now();
      const moved = slices.some(({ partition, next }) => next > from.get(partition)!);
      // Even a reader that never has to wait must let timers and signals through.
      await (moved || left <= 0 ? setImmediate() : sleep(Math.min(POLL_MS, left)));
      if (moved || left <= 0) return slices;
    }
  }

  join(topic: string, group: string): Promise<Membership> {
    return Promise.resolve(new EmbeddedMembership(this.#database, topic, group, this.#extents(topic).length));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(this.#database.close());
  }

  #extents(topic: string): Extent[] {
    const stored = (): Extent[] =>
      this.#database.all<Extent>("SELECT first, end FROM partitions WHERE topic = ? ORDER BY partition", topic);
    const extents = stored();
    return extents.length > 0 ? extents : this.#database.transaction(() => {
      if (stored().length > 0) return stored();
      for (let partition = 0; partition < this.#options.partitions; partition++) {
        this.#database.run("INSERT INTO partitions VALUES (?, ?, 0, 0)", topic, partition);
      }
      return stored();
    });
  }

  #append(topic: string, partition: number, end: number, messages: readonly Outgoing[], now: number): void {
    for (const run of runsOf(messages, CHUNK_BYTES, ({ value }) => value.length + 32)) {
      const { entries, body } = packChunk(run);
      end += run.length;
      const values = [topic, partition, end, now, entries.length + body.length, entries, body];
      this.#database.run("INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", ...values);
      this.#database.run("UPDATE partitions SET end = ? WHERE topic = ? AND partition = ?", end, topic, partition);
    }
  }

  #slice(topic: string, partition: number, offset: number, { first, end }: Extent = { first: 0, end: 0 }): Slice {
    if (offset > end) throw beyondEndError(topic, partition, offset, end);
    const messages: Message[] = [];
    let next = Math.max(offset, first);
    for (let bytes = 0; next < end && bytes < READ_BYTES;) {
      const chunk = this.#database.get<StoredChunk>(
        "SELECT end, published_at, entries, body FROM chunks WHERE topic = ? AND partition = ? AND end > ? ORDER BY end LIMIT 1",
        topic,
        partition,
        next,
      );
      // Another process has just trimmed the log; the next read will find its new start.
      if (!chunk) break;
      unpackChunk(chunk, partition, next, messages);
      next = chunk.end;
      bytes += chunk.body.length + chunk.entries.length;
    }
    const expired = next - offset - messages.length;
    return { partition, messages, next, end: Math.max(end, next), expired, tombstones: 0 };
  }
}

function hashOf(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return mix32(hash);
}

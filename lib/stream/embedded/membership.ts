import type { Database } from "../../base/sqlite.ts";
import type { Membership, Offsets } from "../stream.ts";

const HEARTBEAT_MS = 250;
const SILENCE_MS = 3000;

/** Members that have been seen lately deal the partitions among themselves in the order of their names. */
export class EmbeddedMembership implements Membership {
  readonly #database: Database;
  readonly #group: readonly [topic: string, name: string];
  readonly #partitionCount: number;
  readonly #member = crypto.randomUUID();
  #seenAt = 0;
  #members = "";
  #share: readonly number[] = [];

  constructor(database: Database, topic: string, group: string, partitionCount: number) {
    this.#database = database;
    this.#group = [topic, group];
    this.#partitionCount = partitionCount;
    this.#heartbeat();
  }

  partitions(): readonly number[] {
    if (Math.abs(Date.now() - this.#seenAt) >= HEARTBEAT_MS) this.#heartbeat();
    return this.#share;
  }

  committed(): Promise<Offsets> {
    const rows = this.#database.all<{ partition: number; next: number }>(
      "SELECT partition, next FROM commits WHERE topic = ? AND group_name = ?",
      ...this.#group,
    );
    return Promise.resolve(new Map(rows.map(({ partition, next }) => [partition, next])));
  }

  commit(offsets: Offsets): Promise<void> {
    this.#database.transaction(() => {
      for (const [partition, next] of offsets) {
        this.#database.run("INSERT OR REPLACE INTO commits VALUES (?, ?, ?, ?)", ...this.#group, partition, next);
      }
    });
    return Promise.resolve();
  }

  begin(offsets: Offsets): Promise<void> {
    return this.commit(offsets);
  }

  leave(): Promise<void> {
    this.#database.run("DELETE FROM members WHERE member = ?", this.#member);
    return Promise.resolve();
  }

  #heartbeat(): void {
    this.#seenAt = Date.now();
    const members = this.#database.transaction(() => {
      this.#database.run("DELETE FROM members WHERE abs(seen_at - ?) > ?", this.#seenAt, SILENCE_MS);
      this.#database.run(
        "INSERT OR REPLACE INTO members VALUES (?, ?, ?, ?)",
        ...this.#group,
        this.#member,
        this.#seenAt,
      );
      return this.#database.all<{ member: string }>(
        "SELECT member FROM members WHERE topic = ? AND group_name = ? ORDER BY member",
        ...this.#group,
      ).map(({ member }) => member);
    });
    if (members.join() === this.#members) return;
    this.#members = members.join();
    const rank = members.indexOf(this.#member);
    this.#share = [...Array(this.#partitionCount).keys()].filter((partition) => partition % members.length === rank);
  }
}

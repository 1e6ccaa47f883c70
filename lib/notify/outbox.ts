import { join } from "node:path";
import { sha256 } from "../base/hash.ts";
import { ifFree } from "../base/locks/if-free.ts";
import type { Database } from "../base/sqlite.ts";
import type { Webhook } from "./body.ts";
import type { Notification } from "./notification.ts";
import { post } from "./post.ts";

export interface Undelivered {
  readonly notification: Notification;
  readonly createdAt: number;
  readonly tries: number;
  readonly nextTryAt: number;
  readonly fault: string | null;
}

interface Row extends Omit<Undelivered, "notification"> {
  readonly seq: number;
  readonly json: string;
  readonly setAside: number;
  readonly target: string | null;
}

const RETRY_MS = { first: 2000, longest: 600_000, longestAsked: 86_400_000 };

/** Messages are stored before they are sent, and tried until they arrive. */
export class Outbox {
  constructor(private readonly home: string, private readonly database: Database) {}

  /** False if it was added before. One that is not `wanted` is only remembered. */
  add(notification: Notification, wanted: boolean, now: number): boolean {
    const sql = "INSERT OR IGNORE INTO messages (id, json, createdAt, waiting) VALUES (?, ?, ?, ?)";
    return this.database.run(sql, notification.id, JSON.stringify(notification), now, Number(wanted)) > 0;
  }

  /** Oldest first. */
  undelivered(): Undelivered[] {
    return this.#waiting().map(({ json, createdAt, tries, nextTryAt, fault }) => (
      { notification: JSON.parse(json), createdAt, tries, nextTryAt, fault }
    ));
  }

  /** Sends what is due, in order, unless another process is at it. Returns the faults that are new. */
  async deliver(webhook: Webhook, now: () => number, signal?: AbortSignal): Promise<string[]> {
    const faults: string[] = [];
    if (!this.database.get("SELECT 1 FROM messages WHERE waiting")) return faults;
    // A mended address is tried at once.
    const target = sha256(JSON.stringify(webhook));
    await ifFree(join(this.home, "locks", "outbox"), async () => {
      for (const row of this.#waiting()) {
        const isDue = row.nextTryAt <= now() || row.target !== target;
        if (!isDue && row.setAside) continue;
        if (!isDue || signal?.aborted) return;
        const notification: Notification = JSON.parse(row.json);
        const fault = await post(notification, webhook);
        if (!fault) {
          this.database.run("UPDATE messages SET waiting = 0 WHERE seq = ?", row.seq);
          continue;
        }
        const backOff = Math.min(RETRY_MS.first * 2 ** row.tries, RETRY_MS.longest);
        const wait = Math.max(backOff, Math.min(fault.waitMs ?? 0, RETRY_MS.longestAsked));
        this.database.run(
          "UPDATE messages SET tries = tries + 1, nextTryAt = ?, fault = ?, setAside = ?, target = ? WHERE seq = ?",
          ...[Math.ceil(now() + wait), fault.reason, Number(fault.isOwn ?? false), target, row.seq],
        );
        if (fault.reason !== row.fault) {
          faults.push(
            `The webhook was not told about ${notification.workflow}: ${fault.reason}. It will be tried again.`,
          );
        }
        if (!fault.isOwn) return;
      }
    });
    return faults;
  }

  retryNow(): void {
    this.database.run("UPDATE messages SET nextTryAt = 0 WHERE waiting");
  }

  discard(): void {
    this.database.run("UPDATE messages SET waiting = 0 WHERE waiting");
  }

  forgetBefore(instant: number): void {
    this.database.run("DELETE FROM messages WHERE createdAt < ? AND NOT waiting", instant);
  }

  #waiting(): Row[] {
    return this.database.all<Row>("SELECT * FROM messages WHERE waiting ORDER BY seq");
  }
}

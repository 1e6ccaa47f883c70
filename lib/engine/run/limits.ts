import { join } from "node:path";
import { isLive } from "../../base/locks/lease.ts";
import { sleep } from "../../base/time/sleep.ts";
import { Database } from "../../base/sqlite.ts";
import { unlessAborted } from "../../base/time/waiting.ts";
import type { Limit } from "../../dag/wiring/step.ts";

const MIGRATIONS = [
  `CREATE TABLE tickets (number INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, run TEXT NOT NULL);`,
];

const POLL_MS = 50;

/** This run's work under one name. Only the first in line has a ticket, so other runs get their turns in between. */
interface Line {
  last: Promise<unknown>;
  length: number;
  held: number;
  /** Ends the first one's sleep. */
  wake?: AbortController;
}

/**
 * Holds named limits over all runs of a home. Work draws a numbered ticket, and starts once fewer than `max` earlier
 * ones are out. A dead run's tickets do not count.
 */
export class Limits {
  readonly #lines = new Map<string, Line>();
  #database?: Database;

  constructor(private readonly home: string, private readonly runId: string) {}

  /** Does `work` within the limit. `waiting` hears what it waits for. Throws if `signal` aborts first. */
  async within<Result>(
    limit: Limit | undefined,
    signal: AbortSignal,
    waiting: (what: string | undefined) => void,
    work: () => Promise<Result>,
  ): Promise<Result> {
    if (!limit) return await work();
    const line = this.#lines.getOrInsertComputed(limit.name, () => ({ last: Promise.resolve(), length: 0, held: 0 }));
    let told = false;
    const tell = (): void => {
      if (!told) waiting(`its turn under limit "${limit.name}" (${limit.max} at once)`);
      told = true;
    };
    if (line.length++ + line.held >= limit.max) tell();
    const turn = line.last.then(() => this.#awaitTurn(limit, line, signal, tell)).finally(() => line.length--);
    line.last = turn.catch(() => {});
    const ticket = await unlessAborted(turn, signal).catch((error) => {
      turn.then((late) => this.#leave(late, line), () => {}).catch(() => {});
      throw error;
    });
    try {
      if (told) waiting(undefined);
      return await work();
    } finally {
      this.#leave(ticket, line);
    }
  }

  [Symbol.dispose](): void {
    this.#database?.close();
  }

  get #tickets(): Database {
    return this.#database ??= new Database(join(this.home, "limits.db"), MIGRATIONS);
  }

  async #awaitTurn({ name, max }: Limit, line: Line, signal: AbortSignal, tell: () => void): Promise<number> {
    signal.throwIfAborted();
    const draw = "INSERT INTO tickets (name, run) VALUES (?, ?) RETURNING number";
    const { number } = this.#tickets.get<{ number: number }>(draw, name, this.runId)!;
    const wake = (): void => line.wake?.abort();
    signal.addEventListener("abort", wake);
    try {
      while (this.#liveBefore(name, number) >= max) {
        tell();
        await sleep(POLL_MS, (line.wake = new AbortController()).signal);
        signal.throwIfAborted();
      }
    } catch (error) {
      this.#tickets.run("DELETE FROM tickets WHERE number = ?", number);
      throw error;
    } finally {
      signal.removeEventListener("abort", wake);
    }
    line.held++;
    return number;
  }

  #liveBefore(name: string, number: number): number {
    const sql = "SELECT run, count(*) AS count FROM tickets WHERE name = ? AND number < ? GROUP BY run";
    let live = 0;
    for (const { run, count } of this.#tickets.all<{ run: string; count: number }>(sql, name, number)) {
      if (isLive(this.home, run)) live += count;
      else this.#tickets.run("DELETE FROM tickets WHERE run = ?", run);
    }
    return live;
  }

  #leave(ticket: number, line: Line): void {
    line.held--;
    this.#tickets.run("DELETE FROM tickets WHERE number = ?", ticket);
    line.wake?.abort();
  }
}

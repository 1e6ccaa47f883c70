import type { Database } from "../base/sqlite.ts";
import type { Objects } from "./objects.ts";

/** A rush is this many results in a row, none of them longer than `PAUSE_MS` after the one before. */
const RUSH_RESULTS = 20;
const PAUSE_MS = 10;

/**
 * Writes to the index that wait to share a commit. A result waits only in a rush, where its own commit would cost more
 * than its stage did. A kill then undoes it as if the stage had not ended, so nobody may hear of it before the commit.
 */
export class Backlog {
  #writes: (() => void)[] = [];
  /** The stage keys of the results among them. */
  readonly #keys = new Set<string>();
  #held?: { readonly news: (() => void)[]; readonly timer: ReturnType<typeof setInterval> };
  #inARow = 0;
  #latestAt = -Infinity;

  constructor(
    private readonly index: Database,
    private readonly objects: Pick<Objects, "writeWaiting">,
    private readonly now = (): number => performance.now(),
  ) {}

  get isRushing(): boolean {
    return this.#inARow >= RUSH_RESULTS && !this.#hasPaused();
  }

  /** For a write that a crash may lose without harm. */
  postpone(write: () => void): void {
    this.#writes.push(write);
  }

  addResult(stageKey: string, write: () => void): void {
    this.#inARow = this.#hasPaused() ? 0 : this.#inARow + 1;
    if (this.#inARow < RUSH_RESULTS) {
      this.commitResults();
      this.#transact([write]);
    } else {
      this.#writes.push(write);
      this.#keys.add(stageKey);
      this.#held ??= { news: [], timer: setInterval(() => this.#hasPaused() && this.flush(), PAUSE_MS) };
    }
    this.#latestAt = this.now();
  }

  has(stageKey: string): boolean {
    return this.#keys.has(stageKey);
  }

  /** Calls `tell` once the results so far are committed. Calls keep their order. */
  afterResults(tell: () => void): void {
    if (this.#held) this.#held.news.push(tell);
    else tell();
  }

  /** Throws if a result waits and cannot be written. */
  commitResults(): void {
    if (this.#keys.size > 0) this.#commit();
  }

  flush(): void {
    try {
      if (this.#writes.length > 0) this.#commit();
    } catch {
      // They wait for the next try. A full disk must not keep the run from recording how it ended.
    }
  }

  #hasPaused(): boolean {
    return this.now() - this.#latestAt > PAUSE_MS;
  }

  #transact(writes: readonly (() => void)[]): void {
    // Not under the index's lock, for which a collection may be waiting while it keeps outputs from being added.
    this.objects.writeWaiting();
    this.index.transaction(() => writes.forEach((write) => write()));
  }

  #commit(): void {
    const held = this.#held;
    this.#held = undefined;
    clearInterval(held?.timer);
    try {
      this.#transact(this.#writes);
      this.#writes = [];
      this.#keys.clear();
    } catch (error) {
      // The next result is written at once, and its stage fails with the cause.
      this.#inARow = 0;
      throw error;
    } finally {
      held?.news.forEach((tell) => tell());
    }
  }
}

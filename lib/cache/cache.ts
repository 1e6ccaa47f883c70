import { sha256 } from "../base/hash.ts";
import { isLive, type Lease } from "../base/locks/lease.ts";
import type { Database } from "../base/sqlite.ts";
import { emptyReport, type Report } from "../dag/report.ts";
import { Backlog } from "./backlog.ts";
import { FileHashes } from "./file-hashes.ts";
import { Objects } from "./objects.ts";
import type { Reads } from "./reads/reads.ts";
import { openCacheIndex } from "./schema.ts";
import type { StoredOutputs } from "./stored.ts";

export interface Entry {
  readonly key: string;
  readonly outputs: StoredOutputs;
  readonly report: Report;
  readonly reads?: Reads;
  readonly madeAt?: number;
}

interface Row {
  readonly key: string;
  readonly outputs: string;
  readonly report: string | null;
  readonly reads: string | null;
  readonly made_at: number | null;
}

const COLUMNS = "key, outputs, report, reads, made_at";
const UNDER_STAGE_KEY = `SELECT rowid, ${COLUMNS} FROM entries WHERE stage_key = ?`;
const MOST_TRIED = 20;

export type Lookup = { readonly found: "intact"; readonly entry: Entry } | {
  readonly found: "nothing" | "missing" | "altered";
};

/** Maps keys to stored outputs. */
export class Cache {
  readonly index: Database;
  readonly hashes: FileHashes;
  readonly objects: Objects;
  readonly backlog: Backlog;
  readonly #used = new Set<string>();
  readonly #claimed = new Set<string>();
  #wanted?: { readonly keys: string[]; readonly holders: Promise<(string | undefined)[]> };

  /** Without a lease it is only looked at, as by `plan`. */
  constructor(private readonly home: string, private readonly lease?: Lease) {
    this.index = openCacheIndex(home);
    this.hashes = new FileHashes(this.index);
    this.objects = new Objects(home, this.hashes, lease);
    this.backlog = new Backlog(this.index, this.objects);
  }

  /** By an entry's own key. */
  async lookUp(key: string): Promise<Lookup> {
    this.backlog.commitResults();
    const row = this.index.get<Row>(`SELECT ${COLUMNS} FROM entries WHERE key = ?`, key);
    return row ? await this.take(entryOf(row)) : { found: "nothing" };
  }

  /** The results that were offered under either of a stage's keys, newest first. Their reads are not checked. */
  *offered(stageKey: string, otherKey = ""): Generator<Entry> {
    if (this.backlog.has(stageKey) || this.backlog.has(otherKey)) this.backlog.commitResults();
    // Unlike `IN`, this needs no sorting, and every cached stage comes here.
    const sql = `${UNDER_STAGE_KEY} UNION ALL ${UNDER_STAGE_KEY} ORDER BY 1 DESC LIMIT ${MOST_TRIED}`;
    for (const row of this.index.all<Row>(sql, stageKey, otherKey)) yield entryOf(row);
  }

  /** Checks an entry's outputs, and counts it as used. */
  async take(entry: Entry): Promise<Lookup> {
    for (const stored of Object.values(entry.outputs)) {
      const condition = await this.objects.check(stored);
      if (condition !== "intact") return { found: condition };
    }
    if (this.lease) this.#used.add(entry.key);
    return { found: "intact", entry };
  }

  /** Stores a result for reuse. One that it replaces stays for the runs that point to it, until it ages. */
  offer(stageKey: string, result: Omit<Entry, "key">): Entry {
    const reads = result.reads ? JSON.stringify(result.reads) : null;
    const entry = { ...result, key: sha256(JSON.stringify([stageKey, reads, result.outputs])) };
    const { madeAt = Date.now() } = result;
    this.backlog.addResult(stageKey, () => {
      this.index.run("UPDATE entries SET stage_key = NULL WHERE stage_key = ? AND reads IS ?", stageKey, reads);
      this.save({ ...entry, madeAt }, stageKey);
    });
    return entry;
  }

  /** Keeps all results under a stage's key from being reused. */
  withdraw(stageKey: string): void {
    this.backlog.commitResults();
    this.index.run("UPDATE entries SET stage_key = NULL WHERE stage_key = ?", stageKey);
  }

  save({ key, outputs, report, reads, madeAt = Date.now() }: Entry, stageKey?: string): void {
    this.objects.writeWaiting();
    const json = JSON.stringify(report);
    this.index.run(
      `INSERT OR REPLACE INTO entries (${COLUMNS}, stage_key, used_at) VALUES (?, ?, ?, ?, ?, ?, ?)`,
      ...[key, JSON.stringify(outputs), json === JSON.stringify(emptyReport()) ? null : json],
      ...[reads ? JSON.stringify(reads) : null, madeAt, stageKey ?? null, Date.now()],
    );
  }

  /** Keeps outputs that no key leads to, such as a gathered list, until they age like any other. */
  keep(outputs: StoredOutputs): void {
    this.save({ key: sha256(JSON.stringify(outputs)), outputs, report: emptyReport() });
  }

  /** Takes the right to compute a key, or returns the id of the live run that has it. */
  claim(key: string, runId: string): string | undefined {
    if (this.#claimed.has(key)) return runId;
    const isFree = this.index.run("INSERT OR IGNORE INTO claims VALUES (?, ?)", key, runId) > 0;
    const holder = isFree ? undefined : this.#takeOver(key, runId);
    if (holder === undefined) this.#claimed.add(key);
    return holder;
  }

  /** The same, in one commit with the claims that others ask for at this moment, as a mapped stage's items do. */
  async claimWithOthers(key: string, runId: string): Promise<string | undefined> {
    const wanted = this.#wanted ??= { keys: [], holders: Promise.resolve().then(() => this.#claimWanted(runId)) };
    const place = wanted.keys.push(key) - 1;
    return (await wanted.holders)[place];
  }

  /** Other runs see it after the next `flush`. */
  release(key: string, runId: string): void {
    this.#claimed.delete(key);
    this.backlog.postpone(() => {
      if (!this.#claimed.has(key)) this.index.run("DELETE FROM claims WHERE key = ? AND run_id = ?", key, runId);
    });
  }

  flush(): void {
    this.backlog.flush();
  }

  #claimWanted(runId: string): (string | undefined)[] {
    const { keys } = this.#wanted!;
    this.#wanted = undefined;
    const fresh = keys.filter((key) => !this.#claimed.has(key));
    try {
      return this.index.transaction(() => keys.map((key) => this.claim(key, runId)));
    } catch (error) {
      for (const key of fresh) this.#claimed.delete(key);
      throw error;
    }
  }

  #takeOver(key: string, runId: string): string | undefined {
    return this.index.transaction(() => {
      const holder = this.index.get<{ run_id: string }>("SELECT run_id FROM claims WHERE key = ?", key)?.run_id;
      if (holder !== undefined && holder !== runId && isLive(this.home, holder)) return holder;
      this.index.run("INSERT OR REPLACE INTO claims VALUES (?, ?)", key, runId);
      return undefined;
    });
  }

  /** Marks the entries that were hit as recently used, for collection by age. */
  recordUse(): void {
    if (this.#used.size === 0) return;
    const keys = JSON.stringify([...this.#used]);
    this.index.run("UPDATE entries SET used_at = ? WHERE key IN (SELECT value FROM json_each(?))", Date.now(), keys);
    this.#used.clear();
  }

  [Symbol.dispose](): void {
    this.flush();
    this.objects.close();
    this.index.close();
  }
}

function entryOf({ key, outputs, report, reads, made_at }: Row): Entry {
  return {
    key,
    outputs: JSON.parse(outputs),
    report: report ? JSON.parse(report) : emptyReport(),
    reads: reads ? JSON.parse(reads) : undefined,
    madeAt: made_at ?? undefined,
  };
}

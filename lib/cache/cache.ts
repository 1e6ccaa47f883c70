import { sha256 } from "../base/hash.ts";
import { isLive, type Lease } from "../base/lease.ts";
import type { Database } from "../base/sqlite.ts";
import { emptyReport, type Report } from "../dag/report.ts";
import { FileHashes } from "./file-hashes.ts";
import { Objects } from "./objects.ts";
import { openCacheIndex } from "./schema.ts";
import type { StoredOutputs } from "./stored.ts";

export interface Entry {
  readonly key: string;
  readonly outputs: StoredOutputs;
  readonly report: Report;
}

export type Lookup = { readonly found: "intact"; readonly entry: Entry } | {
  readonly found: "nothing" | "missing" | "altered";
};

/** Maps keys to stored outputs. */
export class Cache {
  readonly index: Database;
  readonly hashes: FileHashes;
  readonly objects: Objects;
  readonly #used = new Set<string>();

  /** Without a lease it is only looked at, as by `plan`. */
  constructor(private readonly home: string, private readonly lease?: Lease) {
    this.index = openCacheIndex(home);
    this.hashes = new FileHashes(this.index);
    this.objects = new Objects(home, this.hashes, lease);
  }

  async lookUp(key: string): Promise<Lookup> {
    const sql = "SELECT outputs, report FROM entries WHERE key = ?";
    const row = this.index.get<{ outputs: string; report: string | null }>(sql, key);
    if (!row) return { found: "nothing" };
    const outputs: StoredOutputs = JSON.parse(row.outputs);
    for (const stored of Object.values(outputs)) {
      const condition = await this.objects.check(stored);
      if (condition !== "intact") return { found: condition };
    }
    if (this.lease) this.#used.add(key);
    return { found: "intact", entry: { key, outputs, report: row.report ? JSON.parse(row.report) : emptyReport() } };
  }

  save({ key, outputs, report }: Entry): void {
    const json = JSON.stringify(report);
    const kept = json === JSON.stringify(emptyReport()) ? null : json;
    this.index.run(
      "INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)",
      key,
      JSON.stringify(outputs),
      kept,
      Date.now(),
    );
  }

  /** Keeps outputs that no key leads to, such as a gathered list, until they age like any other. */
  keep(outputs: StoredOutputs): void {
    this.save({ key: sha256(JSON.stringify(outputs)), outputs, report: emptyReport() });
  }

  /** Takes the right to compute a key, or returns the id of the live run that has it. */
  claim(key: string, runId: string): string | undefined {
    return this.index.transaction(() => {
      const holder = this.index.get<{ run_id: string }>("SELECT run_id FROM claims WHERE key = ?", key)?.run_id;
      if (holder !== undefined && isLive(this.home, holder)) return holder;
      this.index.run("INSERT OR REPLACE INTO claims VALUES (?, ?)", key, runId);
      return undefined;
    });
  }

  release(key: string, runId: string): void {
    this.index.run("DELETE FROM claims WHERE key = ? AND run_id = ?", key, runId);
  }

  /** Marks the entries that were hit as recently used, for collection by age. */
  recordUse(): void {
    if (this.#used.size === 0) return;
    const keys = JSON.stringify([...this.#used]);
    this.index.run("UPDATE entries SET used_at = ? WHERE key IN (SELECT value FROM json_each(?))", Date.now(), keys);
    this.#used.clear();
  }

  [Symbol.dispose](): void {
    this.objects.close();
    this.index.close();
  }
}

import { sha256 } from "../base/hash.ts";
import type { Database } from "../base/sqlite.ts";
import type { Circumstances } from "./reasons.ts";

export interface Finished extends Circumstances {
  /** Why its result was kept from reuse. */
  readonly uncachedBecause?: string;
}

/** The circumstances in which each stage of one workflow last finished. */
export class Latest {
  readonly #keys: Map<string, string>;
  readonly #saved = new WeakMap<object, string>();

  constructor(private readonly index: Database, private readonly workflow: string) {
    const rows = index.all<{ stage: string; key: string }>(
      "SELECT stage, key FROM latest WHERE workflow = ?",
      workflow,
    );
    this.#keys = new Map(rows.map(({ stage, key }) => [stage, key]));
  }

  keyOf(stage: string): string | undefined {
    return this.#keys.get(stage);
  }

  of(stage: string): Finished | undefined {
    if (!this.#keys.has(stage)) return undefined;
    const row = this.index.get<{ manifest: string; code: string; params: string }>(
      `SELECT manifest, code.json AS code, params.json AS params FROM latest
       JOIN texts code ON code.hash = latest.code JOIN texts params ON params.hash = latest.params
       WHERE workflow = ? AND stage = ?`,
      this.workflow,
      stage,
    );
    if (!row) return undefined;
    const { uncachedBecause, ...rest } = JSON.parse(row.manifest);
    return { manifest: { ...rest, code: JSON.parse(row.code) }, params: JSON.parse(row.params), uncachedBecause };
  }

  set(stage: string, key: string, { manifest: { code, ...rest }, params, uncachedBecause }: Finished): void {
    const json = JSON.stringify({ ...rest, uncachedBecause });
    this.index.transaction(() => {
      const values = [this.workflow, stage, key, json, this.#share(code), this.#share(params)];
      this.index.run("INSERT OR REPLACE INTO latest VALUES (?, ?, ?, ?, ?, ?)", ...values);
    });
    this.#keys.set(stage, key);
  }

  #share(shared: object): string {
    let hash = this.#saved.get(shared);
    if (hash === undefined) {
      const json = JSON.stringify(shared);
      this.#saved.set(shared, hash = sha256(json));
      this.index.run("INSERT OR IGNORE INTO texts VALUES (?, ?)", hash, json);
    }
    return hash;
  }
}

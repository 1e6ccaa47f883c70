import { join } from "node:path";
import { Database } from "../../base/sqlite.ts";

const MIGRATIONS = [
  "CREATE TABLE sent (location TEXT, entry TEXT, at INTEGER NOT NULL, PRIMARY KEY (location, entry)) WITHOUT ROWID;",
];

const TRUSTED_FOR_MS = 86_400_000;

/** The local results that a shared cache was lately seen to have, so that a cached run need not ask it again. */
export class SentLog {
  readonly #database: Database;

  constructor(home: string, private readonly location: string) {
    this.#database = new Database(join(home, "cache", "shared.db"), MIGRATIONS);
    this.#database.run("DELETE FROM sent WHERE at < ?", Date.now() - TRUSTED_FOR_MS);
  }

  has(entry: string): boolean {
    return this.#database.get("SELECT 1 FROM sent WHERE location = ? AND entry = ?", this.location, entry) !==
      undefined;
  }

  add(entry: string): void {
    this.#database.run("INSERT OR REPLACE INTO sent VALUES (?, ?, ?)", this.location, entry, Date.now());
  }

  close(): void {
    this.#database.close();
  }
}

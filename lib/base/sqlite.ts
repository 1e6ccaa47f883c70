import { dirname } from "node:path";
import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { messageOf, newerFormatError, QuiverError } from "./errors.ts";

const BUSY_TIMEOUT_MS = 30_000;

/** A SQLite file that several processes share. Its format version is the number of migrations applied. */
export class Database {
  readonly #connection: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  #inTransaction = false;

  /** A released migration is never edited: add another. */
  constructor(path: string, migrations: readonly string[]) {
    try {
      Deno.mkdirSync(dirname(path), { recursive: true });
      this.#connection = new DatabaseSync(path);
      this.#connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA foreign_keys = ON`);
      this.#migrate(path, migrations);
      this.#connection.exec("PRAGMA synchronous = NORMAL");
    } catch (cause) {
      if (cause instanceof QuiverError) throw cause;
      const wayOut = "Check that its disk has room and is writable, or set QUIVER_HOME to another folder.";
      throw new QuiverError(`Cannot open ${path}: ${messageOf(cause)}. ${wayOut}`, { cause });
    }
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#prepared(sql).run(...values).changes);
  }

  get<Row>(sql: string, ...values: SQLInputValue[]): Row | undefined {
    return this.#prepared(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#prepared(sql).all(...values) as Row[];
  }

  /** Runs `work` holding the write lock, all or nothing. A nested call joins the outer one. */
  transaction<Result>(work: () => Result): Result {
    if (this.#inTransaction) return work();
    this.run("BEGIN IMMEDIATE");
    this.#inTransaction = true;
    try {
      const result = work();
      this.run("COMMIT");
      return result;
    } catch (error) {
      // A full disk rolls back by itself.
      if (this.#connection.isTransaction) this.run("ROLLBACK");
      throw error;
    } finally {
      this.#inTransaction = false;
    }
  }

  close(): void {
    this.#connection.close();
  }

  #prepared(sql: string): StatementSync {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, statement = this.#connection.prepare(sql));
    return statement;
  }

  #migrate(path: string, migrations: readonly string[]): void {
    const version = (): number => this.get<{ user_version: number }>("PRAGMA user_version")!.user_version;
    if (version() > migrations.length) throw newerFormatError(path, version(), migrations.length);
    if (version() === migrations.length) return;
    this.#enableWal();
    this.transaction(() => {
      for (const migration of migrations.slice(version())) this.#connection.exec(migration);
      this.#connection.exec(`PRAGMA user_version = ${migrations.length}`);
    });
  }

  // The switch ignores the busy timeout, and two processes may create the file together.
  #enableWal(): void {
    for (const deadline = Date.now() + BUSY_TIMEOUT_MS;;) {
      try {
        return this.#connection.exec("PRAGMA journal_mode = WAL");
      } catch (error) {
        if (!messageOf(error).includes("locked") || Date.now() > deadline) throw error;
      }
    }
  }
}

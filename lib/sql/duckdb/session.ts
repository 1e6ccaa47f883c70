import { Buffer } from "node:buffer";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { DuckDBValue } from "@duckdb/node-api";
import { messageOf, QuiverError } from "../../base/errors.ts";
import { accountedFor } from "../../cache/reads/report.ts";
import { duckdb, type DuckDBConnection, openDatabase } from "../../table/duckdb.ts";
import type { Query, SqlContext } from "../request.ts";
import { excerptAt, type Statement } from "../tokens.ts";
import { bindParameters } from "./parameters.ts";

/** SQL that fails a try whose guess was wrong. */
export const FAIL_GUESS = "error('quiver: guessed wrong')";
const PROGRESS_EVERY_MS = 200;
const RESULT_MIB = 256;
const WRONG_GUESS = /quiver: guessed wrong|CSV Error on Line|Error when sniffing/;

export class GuessFailed extends Error {}

/** A database for one try at one query. */
export class Session {
  readonly sourceFiles = new Set<string>();
  #files = 0;

  private constructor(
    private readonly database: Disposable & { readonly connection: DuckDBConnection },
    private readonly query: Query,
    readonly context: SqlContext,
    readonly mayGuess: boolean,
  ) {}

  static async open(query: Query, context: SqlContext, mayGuess: boolean): Promise<Session> {
    accountedFor(duckdb);
    const session = new Session(await openDatabase(context), query, context, mayGuess);
    // DuckDB would take most of the memory, however many stages run beside this one.
    const share = Math.min(1, context.threads / availableParallelism()) * 0.75;
    const [[limit]] = await session.rows("select current_setting('memory_limit')");
    await session.rows(
      `set memory_limit = '${String(limit).replace(/^[\d.]+/, (size) => (share * Number(size)).toFixed(3))}';
       set errors_as_json = true; set enable_progress_bar_print = false; set enable_progress_bar = true`,
    );
    return session;
  }

  /** A query may set a limit on memory that is too low for the buffers with which its result is written. */
  async makeRoomForResult(): Promise<void> {
    const [[limit]] = await this.rows("select current_setting('memory_limit')");
    const [size, unit] = String(limit).split(" ");
    const isLow = unit === "MiB" ? Number(size) < RESULT_MIB : !/^[GTP]iB$/.test(unit);
    if (isLow) await this.rows(`set memory_limit = '${RESULT_MIB} MiB'`);
  }

  /** A new path in the scratch folder. */
  newPath(extension: string): string {
    return join(this.context.scratch, `${++this.#files}${extension}`);
  }

  /** Whether it is a scratch file or one of a source, on which the stage depends already. */
  isOwn(path: string): boolean {
    return path.startsWith(this.context.scratch) || this.sourceFiles.has(path);
  }

  /** Runs Quiver's own SQL, and gives the first rows that a statement of it returns. An error begins with `subject`. */
  rows(sql: string, subject = ""): Promise<unknown[][]> {
    const work = async (): Promise<unknown[][]> => (await this.database.connection.runAndReadAll(sql)).getRowsJson();
    return this.#watching(work, ({ message }) => subject + message);
  }

  columns(sql: string): Promise<DuckDBValue[][]> {
    const work = async (): Promise<DuckDBValue[][]> => (await this.database.connection.runAndReadAll(sql)).getColumns();
    return this.#watching(work, ({ message }) => message);
  }

  /** The names and types of a query's columns. */
  async describe(sql: string, subject?: string): Promise<[name: string, type: string][]> {
    return (await this.rows(`describe ${sql}`, subject)).map(([name, type]) => [String(name), String(type)]);
  }

  async checkSyntax(): Promise<void> {
    const { query, database: { connection } } = this;
    await this.#watching(
      () => connection.extractStatements(query.text),
      // The parser counts characters.
      ({ message, position }) =>
        this.#pointing(message, position && [...query.text].slice(0, position).join("").length),
    );
  }

  /** Runs one of the user's statements. With `into`, it must be a query, and its rows go to that table. */
  async runStatement(statement: Statement, values: Readonly<Record<string, unknown>>, into?: string): Promise<void> {
    const prefix = into ? `create temp table ${into} as from (` : "";
    const sql = prefix + statement.text + (into ? ")" : "");
    const work = async (): Promise<void> => {
      // PIVOT stands for several.
      const parts = await this.database.connection.extractStatements(sql);
      for (let index = 0; index < parts.count; index++) {
        const prepared = await parts.prepare(index);
        bindParameters(prepared, values, statement, this.query);
        await prepared.run();
      }
    };
    await this.#watching(work, ({ message, position, isSyntax }) => {
      if (isSyntax && into) return this.#pointing("The last statement must be a query.", statement.start);
      // The binder counts bytes.
      const within = Buffer.from(sql).subarray(0, position ?? 0).toString().length - prefix.length;
      const isPlaced = position !== undefined && within >= 0 && within <= statement.text.length;
      return this.#pointing(message, isPlaced ? statement.start + within : statement.start || undefined);
    });
  }

  [Symbol.dispose](): void {
    this.database[Symbol.dispose]();
  }

  #pointing(message: string, offset: number | undefined): string {
    return offset === undefined ? message : `${message}\n${excerptAt(this.query, offset)}`;
  }

  async #watching<Result>(work: () => Promise<Result>, word: (fault: Fault) => string): Promise<Result> {
    const { database: { connection }, context: { signal, progress } } = this;
    signal.throwIfAborted();
    const timer = setInterval(() => {
      if (signal.aborted) return connection.interrupt();
      const { percentage } = connection.progress;
      if (percentage > 0) progress(Math.floor(percentage), 100, "percent");
    }, PROGRESS_EVERY_MS);
    try {
      return await work();
    } catch (cause) {
      signal.throwIfAborted();
      if (cause instanceof QuiverError) throw cause;
      if (this.mayGuess && WRONG_GUESS.test(messageOf(cause))) throw new GuessFailed();
      throw new QuiverError(word(faultOf(messageOf(cause))), { cause });
    } finally {
      clearInterval(timer);
    }
  }
}

interface Fault {
  readonly message: string;
  readonly position?: number;
  readonly isSyntax?: boolean;
}

function faultOf(text: string): Fault {
  let fields: Record<string, string>;
  try {
    fields = JSON.parse(text.slice(text.indexOf("{")));
  } catch {
    return { message: text };
  }
  const { exception_type: type, exception_message: message = text, position } = fields;
  const needsExtension = type === "Missing Extension" || /exists in the \w+ extension/.test(message);
  return {
    message: needsExtension
      ? `${message.split("\n")[0].replace(/\.$/, "")}. Quiver fetches no extension. Take a remote file as a source().`
      : `${type} error: ${message.trim()}`,
    position: position === undefined ? undefined : Number(position),
    isSyntax: fields.error_subtype === "SYNTAX_ERROR",
  };
}

/** What an engine is asked, and how it answers. */
import type { TaskContext } from "../dag/context.ts";
import type { Columns } from "../table/columns.ts";
import type { Table, TableData } from "../table/table.ts";

export interface Query {
  /** One or more statements, of which the last gives the result. */
  readonly text: string;
  /** The name of the file that it came from. */
  readonly file?: string;
}

export interface SqlRequest {
  readonly query: Query;
  /** Each is the rows of one or more tables, one after another. */
  readonly tables: Readonly<Record<string, readonly Table[]>>;
  /** Files, folders or globs. */
  readonly sources: Readonly<Record<string, string>>;
  /** JSON data, for the parameters `$name`. */
  readonly values: Readonly<Record<string, unknown>>;
  /** What the result is declared to have. The engine need not check it. */
  readonly columns: Columns;
}

export type SqlContext = Pick<TaskContext, "threads" | "scratch" | "signal" | "progress" | "log" | "note">;

/** Its result may be read for as long as the scratch folder lasts. */
export type SqlEngine = (request: SqlRequest, context: SqlContext) => Promise<TableData>;

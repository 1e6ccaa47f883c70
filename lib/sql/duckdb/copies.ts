/** Parquet copies of stored tables. A large one is made on another thread, while this one loads DuckDB. */
import { join } from "node:path";
import { modulePath } from "../../base/installation.ts";
import { Team } from "../../base/threads/team.ts";
import type { Table } from "../../table/table.ts";
import type { SqlContext } from "../request.ts";
import { copyAsParquet, isCopyable } from "./copy-as-parquet.ts";
import { copyJob } from "./copy-job.ts";

/** Fewer are copied in the time that a thread takes to start. */
const CELLS_FOR_A_THREAD = 2_000_000;

/** Gives the file's path once it is whole. */
export type Copy = () => Promise<string>;

export class Copies implements Disposable {
  #team?: Team;
  #count = 0;

  constructor(private readonly context: Pick<SqlContext, "scratch" | "threads">) {}

  /** The columns `names`, with all rows or none. */
  of(table: Table, names: readonly string[], { withoutRows = false } = {}): Copy {
    const path = join(this.context.scratch, `table-${++this.#count}.parquet`);
    const rows = withoutRows ? 0 : table.numRows;
    const isFlat = names.every((name) => isCopyable(table.columns[name]));
    if (isFlat && this.context.threads > 1 && rows * names.length >= CELLS_FOR_A_THREAD) {
      this.#team ??= new Team(modulePath("lib/sql/duckdb/copy-thread"), 2);
      const copied = this.#team.delegate(copyJob, { from: table.path, names, to: path });
      // A query that fails first never asks for it.
      copied.catch(() => {});
      return () => copied.then(() => path);
    }
    return async () => {
      if (isFlat) copyAsParquet(table.path, names, path, withoutRows);
      else await (await import("../../table/parquet/write.ts")).writeParquet(table.select(names).head(rows), path);
      return path;
    };
  }

  [Symbol.dispose](): void {
    this.#team?.[Symbol.dispose]();
  }
}

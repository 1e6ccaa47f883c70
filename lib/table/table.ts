import type { Columns } from "./columns.ts";

/** A table in an Arrow IPC file. It has at least the columns `C`. */
export interface Table<C extends Columns = Columns> {
  readonly path: string;
  readonly numRows: number;
  readonly columns: C;
}

/** What a task may return for a table output. */
export type TableData<C extends Columns = Columns> = Table<C> | object;

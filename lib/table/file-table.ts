import { ArrowFile } from "./arrow/file.ts";
import type { Columns } from "./columns.ts";
import { storedWhole } from "./stored-table.ts";
import { Table } from "./table.ts";

export interface WrittenTable {
  readonly rows: number;
  readonly columns: Columns;
  /** Sentences for the run's summary, such as the rows that `readTable` rejected. */
  readonly notes: readonly string[];
}

/**
 * What `readTable` gives: files that have been split into fields, whose types are settled as late as possible.
 * Returned from a task, it takes the output's declared columns; looked at, it takes the types that its values suggest.
 */
export class FileTable<C extends Columns = Columns> extends Table<C> {
  readonly #written: () => WrittenTable;

  constructor(
    readonly storeAs: (path: string, declared: Columns) => WrittenTable,
    /** False if the caller has named its own columns. */
    readonly isUntyped: boolean,
  ) {
    let stored: { path: string; written: WrittenTable } | undefined;
    const store = (): { path: string; written: WrittenTable } => {
      if (stored) return stored;
      const path = Deno.makeTempFileSync({ suffix: ".arrow" });
      stored = { path, written: storeAs(path, {}) };
      // The task may return something else, and the log is then the only place that tells of rejected rows.
      for (const note of stored.written.notes) console.warn(note);
      return stored;
    };
    super(() => storedWhole(new ArrowFile(store().path)));
    this.#written = () => store().written;
  }

  get notes(): readonly string[] {
    return this.#written().notes;
  }
}

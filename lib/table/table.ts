import { ArrowFile } from "./arrow/file.ts";
import { BATCH_ROWS } from "./arrow/write-file.ts";
import type { Columns } from "./columns.ts";
import { Frame, type FrameSource, SOURCE, vectorOf } from "./frame.ts";
import { scanWithPolars } from "./polars/scan.ts";
import type { LazyDataFrame } from "./polars/library.ts";
import { REPEATS, type Repeats } from "./repeats/find-repeats.ts";
import { repeatsIn } from "./repeats/in-batches.ts";
import { sliceVector } from "./reshape.ts";
import { type StoredTable, storedWhole } from "./stored-table.ts";
import type { Vector } from "./vector.ts";

export type { Categories } from "./column-data.ts";
export type { Frame, Row } from "./frame.ts";
export type { TableData } from "./table-data.ts";

/** Smaller batches are stored from their decoded cells, since keeping track of where each lies would cost more. */
const FEWEST_ROWS_COPIED = 8192;

/** A stored table. It has at least the columns `C`. */
export class Table<C extends Columns = Columns> extends Frame<C> {
  readonly #stored: () => StoredTable;

  /** `open` is called once, when the table is first looked at. `isKept` tells that its files will not go or change. */
  constructor(open: () => StoredTable, isKept = false) {
    let opened: StoredTable | undefined;
    const stored = (): StoredTable => opened ??= open();
    super(sourceOver(stored, isKept));
    this.#stored = stored;
  }

  /** Of an Arrow IPC file with all of it. */
  get path(): string {
    return this.#stored().whole().path;
  }

  /** The table as a Polars query. Text columns are plain strings there, however they are stored. */
  lazy(): LazyDataFrame {
    return scanWithPolars(this.#stored().whole());
  }

  /**
   * The table in consecutive parts, so that memory stays flat however long it is. Without `rows`, those of a view end where
   * its files do, which spares joining their cells.
   */
  *batches(rows?: number): Generator<Frame<C>> {
    if (rows !== undefined && (!Number.isInteger(rows) || rows < 1)) {
      throw new RangeError(`A batch must have 1 row or more, not ${rows}.`);
    }
    // An empty table gives one empty batch, which carries its columns.
    if (this.numRows === 0) return yield this.slice(0);
    let start = 0;
    for (const end of rows === undefined ? this.#stored().fileEnds : [this.numRows]) {
      yield* batchesOf(this.slice(start, start = end), rows ?? BATCH_ROWS);
    }
  }

  override [REPEATS](column: string): Repeats {
    return repeatsIn(this.batches().map((batch) => vectorOf(batch, column)), this.numRows);
  }
}

function* batchesOf<C extends Columns>(frame: Frame<C>, rows: number): Generator<Frame<C>> {
  // Small batches are cut from a larger window, or each would decode a whole stored batch.
  const span = rows * Math.ceil(BATCH_ROWS / rows);
  for (let first = 0; first < frame.numRows; first += span) {
    const window = span === rows
      ? frame.slice(first, first + span)
      : remembering(frame.slice(first, first + span), rows);
    for (let start = 0; start < window.numRows; start += rows) yield window.slice(start, start + rows);
  }
}

/** A table that Quiver wrote. Its metadata is read when it is first looked at, which is cheap at any size. */
export function openTable<C extends Columns = Columns>(path: string): Table<C> {
  return new Table(() => storedWhole(new ArrowFile(path)));
}

/** A table in the cache, which stays there for as long as the stage that takes it runs. */
export function openInputTable(path: string): Table {
  return new Table(() => storedWhole(new ArrowFile(path)), true);
}

function remembering<C extends Columns>(frame: Frame<C>, batchRows: number): Frame<C> {
  const vectors = new Map<string, Vector>();
  const read: FrameSource["read"] = (name, start, end) => {
    if (!vectors.has(name)) vectors.set(name, vectorOf(frame, name));
    return sliceVector(vectors.get(name)!, start, end);
  };
  const origin = batchRows >= FEWEST_ROWS_COPIED ? frame[SOURCE].origin : undefined;
  return new Frame({ numRows: frame.numRows, columns: frame.columns, read, origin });
}

function sourceOver(stored: () => StoredTable, isKept: boolean): FrameSource {
  return {
    get numRows(): number {
      return stored().numRows;
    },
    get columns(): Columns {
      return stored().columns;
    },
    read: (name, start, end) => stored().read(name, start, end),
    origin: isKept ? () => ({ table: stored(), start: 0, replaced: [] }) : undefined,
  };
}

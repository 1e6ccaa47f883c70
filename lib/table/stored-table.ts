import type { ArrowFile } from "./arrow/file.ts";
import type { Columns } from "./columns.ts";
import { readRange } from "./reshape.ts";
import type { Vector } from "./vector.ts";

/** Some rows of one batch, in their stored order. */
export interface Selection {
  readonly batch: number;
  readonly count: number;
  /** They lie among the `span` rows from `first`, which is a multiple of 8. */
  readonly first: number;
  readonly span: number;
  /** A bit for each of those. Absent if all are taken. */
  readonly kept?: Uint8Array;
}

export interface StoredRows {
  readonly file: ArrowFile;
  readonly rows: Selection;
}

/** The batches of the columns whose cells lie in the same places. */
export interface Layout {
  readonly batchLengths: readonly number[];
  /** Undefined for nulls that no file holds. */
  locate(rows: Selection): StoredRows | undefined;
}

/** The cells of a table: one Arrow file, or a view of several. */
export interface StoredTable {
  readonly isView: boolean;
  readonly columns: Columns;
  readonly numRows: number;
  /** The rows after which another file takes over, and the last. */
  readonly fileEnds: readonly number[];
  read(name: string, start: number, end: number): Vector;
  layoutOf(name: string): Layout;
  /** All of it in one file, which a view first has to write. */
  whole(): ArrowFile;
}

export function storedWhole(file: ArrowFile): StoredTable {
  const layout: Layout = { batchLengths: file.batchLengths, locate: (rows) => ({ file, rows }) };
  return {
    isView: false,
    columns: file.columns,
    numRows: file.numRows,
    fileEnds: [file.numRows],
    read: (name, start, end) => readRange(file.columns[name], file.pieces(name), start, end),
    layoutOf: () => layout,
    whole: () => file,
  };
}

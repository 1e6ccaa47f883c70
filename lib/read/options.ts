import { QuiverError } from "../base/errors.ts";
import { canonical, typeFault } from "../table/types/names.ts";
import type { Columns, ColumnType } from "../table/columns.ts";
import type { DateOrder } from "../table/text/dates.ts";
import type { DecimalMark } from "../table/text/numbers.ts";

/** The share of rows that may be rejected, unless `maxRejects` is given. */
export const USUAL_MAX_REJECTS = 0.05;

/** What the person who brings a file can say about it. Each is a flag of the bundled workflows. */
export interface FileOptions {
  /** Renames, each `old=new`. */
  readonly columns?: readonly string[];
  /** The column names of a file that has no header. */
  readonly header?: readonly string[];
  /** The line that holds the header, counted from 1. */
  readonly headerLine?: number;
  readonly encoding?: string;
  /** One character, or `tab`. */
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** The texts that mean "no value", instead of the usual ones. An empty field always does. */
  readonly missing?: readonly string[];
  /** The worksheet to read from a workbook. */
  readonly sheet?: string;
  /** The key, or dotted path, of the list that holds the rows of a JSON object. */
  readonly records?: string;
  /** Take the fields that a short row lacks as empty, instead of rejecting it. */
  readonly padShortRows?: boolean;
  /** Guess nothing: the first line is the header, every other is a row, and undeclared text stays as it is written. */
  readonly literal?: boolean;
  /** The share of rows that may be rejected before reading fails. */
  readonly maxRejects?: number;
}

export interface WantedColumn {
  readonly type: ColumnType;
  /** Other names that it goes by. Case, spacing and punctuation never matter. */
  readonly aliases?: readonly string[];
  /** A file may lack it, and its rows are then null. If every file does, so does the table. */
  readonly optional?: boolean;
  /** What a value that does not fit the type does: reject its row (the default), or become a counted null. */
  readonly invalid?: "reject" | "null";
}

export type Wanted = { readonly [name: string]: ColumnType | WantedColumn };

/** The columns that a table surely has, when these were wanted. */
export type Found<W extends Wanted> = {
  readonly [Name in keyof W as W[Name] extends { optional: true } ? never : Name]: W[Name] extends
    { type: infer Type extends ColumnType } ? Type : Extract<W[Name], Columns[string]>;
};

export interface ReadOptions<W extends Wanted = Wanted> extends FileOptions {
  /** The columns to find, under the names and types that the table will have. */
  readonly wanted?: W;
  /** What becomes of the other columns: typed by their values (the default), kept as text, or left out. */
  readonly others?: "infer" | "text" | "drop";
  /** The text columns that hold codes, in which `0019`, `19` and `19.0` all become `19`. `true` means all. */
  readonly codes?: boolean | readonly string[];
  /** The data set's own order of day and month, for a file whose dates do not show it. */
  readonly usualDateOrder?: DateOrder;
  /** The data set has no ids in an unnamed index, so one is left out even where it does not count the rows. */
  readonly dropIndex?: boolean;
  /** Stop after this many rows, counted over the files in name order. */
  readonly limit?: number;
  /** A task's context, for progress, notes in the summary, cancellation and threads. */
  readonly context?: {
    progress?(done: number, total?: number, label?: string): void;
    note?(text: string): void;
    readonly signal?: AbortSignal;
    /** With more than one, large delimited files are split into fields in parallel. */
    readonly threads?: number;
  };
}

export interface NamedColumn extends WantedColumn {
  readonly name: string;
}

export function wantedColumns(wanted: Wanted = {}): NamedColumn[] {
  return Object.entries(wanted).map(([name, column]) => ({
    name,
    ...typeof column === "string" ? {} : column,
    type: checkedType(name, typeof column === "string" ? column : column.type),
  }));
}

function checkedType(name: string, type: ColumnType): ColumnType {
  const fault = typeFault(type);
  if (fault) throw new QuiverError(`Column "${name}" has the unknown type "${type}". ${fault}`);
  return canonical(type);
}

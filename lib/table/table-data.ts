import type { Table as ArrowTable } from "apache-arrow";
import type { AnyCell, CellOf, Columns, ColumnType, PlainType } from "./columns.ts";
import type { Frame } from "./frame.ts";
import type { DataFrame, LazyDataFrame } from "./polars/library.ts";

/** The cells that may stand in a column of a type. Text is parsed, and refused at run time if it does not fit. */
type CellFor<Type extends ColumnType> =
  | CellOf<Type>
  | (Type extends PlainType ? never : AnyCell | object)
  | (Type extends "int64" ? number : Type extends "int32" | "float32" | "float64" ? bigint : never)
  | string
  | null
  | undefined;

type ColumnFor<Type extends ColumnType> =
  | (ArrayLike<CellFor<Type>> & object)
  | (Type extends "string" ? { codes: ArrayLike<number>; levels: readonly string[] } : never)
  | (Type extends "date" | "timestamp" ? Float64Array : Type extends "bool" ? Uint8Array : never);

/** The second member lets a literal have extra columns; the first lets an interface through. */
type OrMore<Declared> = Declared | (Declared & { readonly [extra: string]: unknown });

type RowData<C extends Columns> = OrMore<{ readonly [Name in keyof C]: CellFor<C[Name]> }>;

type BatchData<C extends Columns> =
  | Frame
  | DataFrame
  | LazyDataFrame
  | ArrowTable
  | readonly RowData<C>[]
  | OrMore<{ readonly [Name in keyof C]: ColumnFor<C[Name]> }>;

/**
 * What a task may return for a table output: a table or a part of one, a Polars or Arrow table, an array of rows, an
 * object of columns, or an iterable of rows or of any of these.
 */
export type TableData<C extends Columns = Record<never, never>> =
  | BatchData<C>
  | Iterable<BatchData<C> | RowData<C>>
  | AsyncIterable<BatchData<C> | RowData<C>>;

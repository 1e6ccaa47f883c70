/** What a cell of each column type is in JavaScript. Any cell may also be null. */
export interface CellOf {
  string: string;
  bool: boolean;
  int32: number;
  int64: bigint;
  float32: number;
  float64: number;
  /** Midnight UTC of the day. */
  date: Date;
  /** Wall-clock time with no zone, held in the Date's UTC fields. */
  timestamp: Date;
}

export type ColumnType = keyof CellOf;

/** Column names and their types. */
export type Columns = { readonly [name: string]: ColumnType };

export const COLUMN_TYPES: readonly ColumnType[] = [
  "string",
  "bool",
  "int32",
  "int64",
  "float32",
  "float64",
  "date",
  "timestamp",
];

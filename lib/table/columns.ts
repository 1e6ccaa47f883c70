/** What a cell of each plain type is in JavaScript. Any cell may also be null. */
interface PlainCells {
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

/** The types that are computed on directly, as numbers or text. */
export type PlainType = keyof PlainCells;

export type TimeUnit = "s" | "ms" | "us" | "ns";

/** Every other Arrow type. `types/names.ts` has the full grammar. */
export type PackedType =
  | "uint64"
  | "binary"
  | "uuid"
  | "interval"
  | `binary(${number})`
  | `decimal(${string})`
  | `${"time" | "duration" | "timestamp"}[${TimeUnit}]`
  | `timestamp[${TimeUnit}, ${string}]`
  | `${"list" | "map" | "struct" | "union" | "extension"}<${string}>`;

export type ColumnType = PlainType | PackedType;

/** Column names and their types. */
export type Columns = { readonly [name: string]: ColumnType };

/** A cell of a plain type. */
export type Cell = PlainCells[PlainType] | null;

/** A cell of any type. */
export type AnyCell = Cell | Uint8Array | AnyCell[] | Map<AnyCell, AnyCell> | { [field: string]: AnyCell };

/** What a cell of a type is in JavaScript, unless it is null. */
export type CellOf<Type extends string> = Type extends PlainType ? PlainCells[Type]
  : Type extends "uint64" ? bigint
  : Type extends `${"int" | "uint"}${8 | 16}` | "uint32" | "float16" ? number
  : Type extends `binary${string}` ? Uint8Array
  : Type extends "uuid" | `time[${string}` ? string
  : Type extends `decimal${string}` | `duration${string}` ? number | string
  : Type extends `timestamp[${string}` ? Date
  : Type extends `list<${infer Item}>` ? (CellOf<Item extends `${infer Sized}, ${number}` ? Sized : Item> | null)[]
  : Type extends `map<${infer Key}, ${infer Value}>` ? Map<CellOf<Key>, CellOf<Value> | null>
  : Type extends `struct<${string}>` | "interval" ? { [field: string]: AnyCell }
  : NonNullable<AnyCell>;

export const PLAIN_TYPES: readonly PlainType[] = [
  "string",
  "bool",
  "int32",
  "int64",
  "float32",
  "float64",
  "date",
  "timestamp",
];

export function isPlain(type: string): type is PlainType {
  return PLAIN_TYPES.includes(type as PlainType);
}

/** `name`, or the first of `name_2`, `name_3`… that is not taken. It is taken from then on. */
export function unusedName(name: string, taken: Set<string>): string {
  let unique = name;
  for (let copy = 2; taken.has(unique); copy++) unique = `${name}_${copy}`;
  taken.add(unique);
  return unique;
}

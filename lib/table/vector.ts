import type { CellOf, ColumnType } from "./columns.ts";
import { Dictionary } from "./dictionary.ts";
import { Strings, StringsBuilder, viewOf } from "./strings.ts";

export const DAY_MS = 86_400_000;

/** The code of a null in a text column. */
export const NULL_CODE = -1;

/** Booleans are 0 and 1, dates and timestamps are milliseconds since 1970, and null is NaN. */
export interface NumberVector {
  readonly type: Exclude<ColumnType, "string" | "int64">;
  readonly values: Float64Array;
}

export interface Int64Vector {
  readonly type: "int64";
  readonly values: BigInt64Array;
  /** 0 where the cell is null. */
  readonly valid: Uint8Array;
}

/** Each value is an index into `levels`, so that work on text is done once a level and not once a row. */
export interface TextVector {
  readonly type: "string";
  readonly values: Int32Array;
  readonly levels: Strings;
}

/** Consecutive cells of one column, in memory. */
export type Vector = NumberVector | Int64Vector | TextVector;

export type Cell = CellOf[ColumnType] | null;

export function nullVector(type: ColumnType, length: number): Vector {
  if (type === "string") return { type, values: new Int32Array(length).fill(NULL_CODE), levels: Strings.from([]) };
  if (type === "int64") return { type, values: new BigInt64Array(length), valid: new Uint8Array(length) };
  return { type, values: new Float64Array(length).fill(NaN) };
}

export function textVector(length: number, textAt: (row: number) => string | null): TextVector {
  const levels = new StringsBuilder();
  const known = new Map<string, number>();
  const values = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    const text = textAt(row);
    let code = text === null ? NULL_CODE : known.get(text);
    if (code === undefined) {
      code = levels.pushText(text!);
      // A map is slow when huge, and levels may repeat.
      if (known.size < 65_536) known.set(text!, code);
    }
    values[row] = code;
  }
  return { type: "string", values, levels: levels.finish() };
}

export function isNull(vector: Vector, row: number): boolean {
  if (vector.type === "string") return vector.values[row] === NULL_CODE;
  return vector.type === "int64" ? vector.valid[row] === 0 : Number.isNaN(vector.values[row]);
}

export function isAllNull(vector: Vector): boolean {
  for (let row = 0; row < vector.values.length; row++) if (!isNull(vector, row)) return false;
  return true;
}

export function cellAt(vector: Vector, row: number): Cell {
  if (isNull(vector, row)) return null;
  if (vector.type === "string") return vector.levels.at(vector.values[row]);
  if (vector.type === "date" || vector.type === "timestamp") return new Date(vector.values[row]);
  return vector.type === "bool" ? vector.values[row] === 1 : vector.values[row];
}

/** A cell as text that reads back to the same value. */
export function textAt(vector: Vector, row: number): string | null {
  const cell = cellAt(vector, row);
  if (cell instanceof Date) return cell.toISOString().replace(vector.type === "date" ? /T.*/ : /(\.000)?Z/, "");
  if (vector.type === "float32" && cell !== null) return shortestFloat32(vector.values[row]);
  return cell === null ? null : String(cell);
}

function shortestFloat32(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

/** The same cells, with no level that occurs twice. */
export function withDistinctLevels(vector: TextVector): TextVector {
  if (vector.levels.distinct) return vector;
  const dictionary = new Dictionary();
  return { type: "string", values: recode(vector, dictionary), levels: dictionary.strings.finish(true) };
}

/** The cells' codes in `dictionary`, which gains the new ones in row order. `known` remembers levels between calls. */
export function recode(
  { values, levels }: TextVector,
  dictionary: Dictionary,
  known: Int32Array = new Int32Array(levels.length + 1),
): Int32Array {
  const { offsets } = levels;
  const source = viewOf(levels.bytes);
  const codes = new Int32Array(values.length);
  // Levels are shifted by one and codes by two, so that null needs no branch and 0 means not yet known.
  known[NULL_CODE + 1] = NULL_CODE + 2;
  for (let row = 0; row < values.length; row++) {
    const next = values[row] + 1;
    codes[row] = (known[next] ||= dictionary.codeOf(source, offsets[next - 1], offsets[next]) + 2) - 2;
  }
  return codes;
}

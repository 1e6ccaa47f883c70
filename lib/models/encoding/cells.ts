import { cast } from "../../table/cast/cast.ts";
import { isPlain } from "../../table/columns.ts";
import { type Frame, plainTypeOf, vectorOf } from "../../table/frame.ts";
import type { Cell } from "../../table/vector.ts";

/** Cells as they came from a message or a table. `moments` are milliseconds since 1970. */
export type RawColumn = ArrayLike<Cell | undefined> | { codes: ArrayLike<number>; levels: readonly string[] } | {
  readonly moments: Float64Array;
};

/** What each kind of cell becomes. Without a rule of their own, numbers and moments are read as text. */
export interface CellRules {
  readonly missing: number;
  text(text: string): number;
  number?(value: number): number;
  moment?(ms: number): number;
}

interface Numbers {
  [row: number]: number;
}

/** Marks a level that has not been read yet. No rule gives it. */
const UNREAD = Infinity;
/** Keeps memory flat on an endless stream. */
const MOST_REMEMBERED = 20_000;

export function rawColumn(frame: Frame, name: string): RawColumn {
  // Long whole numbers are read as text, so that ids keep their digits.
  const type = frame.columns[name] === "uint64" ? "int64" : plainTypeOf(frame, name);
  // A zoned time is read by its own clock, as it is in text.
  if (type === "date" || type === "timestamp") {
    return { moments: cast(vectorOf(frame, name), type).values as Float64Array };
  }
  return type === "float64" || type === "float32" || type === "int32" ? frame.numbers(name) : frame.categories(name);
}

/** The same cells one by one, as a message would hold them. */
export function plainCells(frame: Frame, name: string): Cell[] {
  if (isPlain(frame.columns[name])) return frame.values(name) as Cell[];
  const column = rawColumn(frame, name);
  if ("codes" in column) return Array.from(column.codes, (code) => column.levels[code] ?? null);
  if ("moments" in column) return Array.from(column.moments, (ms) => Number.isNaN(ms) ? null : new Date(ms));
  return Array.from(column, (cell) => cell ?? null);
}

export function lengthOf(column: RawColumn): number {
  return "moments" in column ? column.moments.length : "codes" in column ? column.codes.length : column.length;
}

/** Empty for a missing cell. */
export function textAt(column: RawColumn, row: number): string {
  if ("codes" in column) return column.levels[column.codes[row]] ?? "";
  const cell = "moments" in column ? new Date(column.moments[row]) : column[row];
  return String((cell instanceof Date ? cell.toJSON() : cell) ?? "");
}

/** Turns cells into numbers. A value that many rows or batches share is read once. */
export class CellMapper {
  readonly #known = new WeakMap<readonly string[], Float64Array>();
  readonly #recent = new Map<Cell, number>();

  constructor(readonly rules: CellRules) {}

  /** Writes a number for each cell into `target`, from `start` on. */
  map<Target extends Numbers>(column: RawColumn, target: Target, start = 0): Target {
    if ("codes" in column) this.#mapCodes(column.codes, column.levels, target, start);
    else if ("moments" in column) {
      const { moments } = column;
      for (let row = 0; row < moments.length; row++) target[start + row] = this.#ofMoment(moments[row]);
    } else for (let row = 0; row < column.length; row++) target[start + row] = this.#ofCell(column[row]);
    return target;
  }

  #mapCodes(codes: ArrayLike<number>, levels: readonly string[], target: Numbers, start: number): void {
    const known = this.#knownOf(levels);
    // A loop that has met five types of array stores twenty times slower. These hold the same bits.
    const into = target instanceof Uint32Array
      ? new Int32Array(target.buffer, target.byteOffset, target.length)
      : target;
    for (let row = 0; (row = copyKnown(codes, known, this.rules.missing, into, start, row)) < codes.length; row++) {
      into[start + row] = known[codes[row]] = this.rules.text(levels[codes[row]]);
    }
  }

  /** A stream's levels grow from batch to batch. */
  #knownOf(levels: readonly string[]): Float64Array {
    const known = this.#known.get(levels);
    if (known && known.length >= levels.length) return known;
    const grown = new Float64Array(levels.length + (known?.length ?? 0)).fill(UNREAD);
    if (known) grown.set(known);
    this.#known.set(levels, grown);
    return grown;
  }

  #ofCell(cell: Cell | undefined): number {
    const { rules } = this;
    if (cell === null || cell === undefined) return rules.missing;
    if (typeof cell === "object") return this.#ofMoment(cell.getTime());
    if (typeof cell === "number") {
      if (!Number.isFinite(cell)) return rules.missing;
      if (rules.number) return rules.number(cell);
    }
    let mapped = this.#recent.get(cell);
    if (mapped !== undefined) return mapped;
    if (this.#recent.size === MOST_REMEMBERED) this.#recent.clear();
    this.#recent.set(cell, mapped = rules.text(String(cell)));
    return mapped;
  }

  #ofMoment(ms: number): number {
    const { rules } = this;
    if (Number.isNaN(ms)) return rules.missing;
    return rules.moment ? rules.moment(ms) : rules.text(new Date(ms).toISOString().replace("T00:00:00.000Z", ""));
  }
}

/** Returns the first row from `row` on whose level is unread. With no call in it, this loop stays tight. */
function copyKnown(
  codes: ArrayLike<number>,
  known: Float64Array,
  missing: number,
  target: Numbers,
  start: number,
  row: number,
): number {
  for (; row < codes.length; row++) {
    const code = codes[row], value = code < 0 ? missing : known[code];
    if (value === UNREAD) break;
    target[start + row] = value;
  }
  return row;
}

import type { RawColumn } from "../../../models/encoding/cells.ts";
import type { Cell } from "../../../table/vector.ts";
import type { TrainingRows } from "./training-set.ts";

export interface PackedRows {
  readonly columns: Readonly<Record<string, RawColumn>>;
  readonly labels: RawColumn;
}

/** The same rows in typed arrays where they allow it. A thread receives and encodes those far faster than cells. */
export function pack({ columns, labels }: TrainingRows): PackedRows {
  const packed = Object.entries(columns).map(([name, cells]) => [name, packCells(cells)]);
  return { columns: Object.fromEntries(packed), labels: packCells(labels) };
}

function packCells(cells: readonly Cell[]): RawColumn {
  return asNumbers(cells) ?? asCodes(cells) ?? cells;
}

function asNumbers(cells: readonly Cell[]): RawColumn | undefined {
  const numbers = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] ?? NaN;
    if (typeof cell !== "number") return undefined;
    numbers[row] = cell;
  }
  return numbers;
}

function asCodes(cells: readonly Cell[]): RawColumn | undefined {
  const [codes, known] = [new Int32Array(cells.length).fill(-1), new Map<string, number>()];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (typeof cell === "string") codes[row] = known.getOrInsert(cell, known.size);
    else if (cell !== null) return undefined;
  }
  return { codes, levels: [...known.keys()] };
}

import { mix32 } from "../../../base/random.ts";
import { addCells, cellHasher, idHasher, NO_HASH } from "../../../models/encoding/cell-hashes.ts";
import { rowsWhere } from "../../../table/reshape.ts";
import type { Frame, Table } from "../../../table/table.ts";
import { headerKey } from "../../../table/text/header-key.ts";
import { findColumn } from "../columns.ts";

const MOST_COUNTED = 1000;
/** With this many possible rows for each real one, two are seldom equal by chance. */
const SPARSE = 1000;
const MOST_COPIES = 5;

/** For each row a hash of its id, or else of its values. It stays the same when rows are added, removed or moved. */
export function rowKeys(rows: Table, label: string, id?: string): Uint32Array {
  const keys = new Uint32Array(rows.numRows);
  if (id) {
    const [hashIds, column] = [idHasher(), findColumn(rows, id)];
    let start = 0;
    for (const batch of rows.batches()) {
      keys.set(hashIds(batch, column), start);
      start += batch.numRows;
    }
  }
  const unnamed = rowsWhere(rows.numRows, (row) => keys[row] === NO_HASH);
  if (unnamed.length === 0) return keys;
  const others = Object.keys(rows.columns).filter((column) => !id || column !== findColumn(rows, id));
  const part = unnamed.length === rows.numRows ? rows : rows.take(unnamed);
  keysByValues(part.select(others), findColumn(rows, label)).forEach((key, at) => keys[unnamed[at]] = key);
  return keys;
}

/** A column that numbers the rows, or stamps them all with the day of the export, says nothing of which row it is. */
function keysByValues(rows: Frame, label: string): Uint32Array {
  const hashes = new Uint32Array(rows.numRows);
  let possibleRows = 1;
  for (const column of Object.keys(rows.columns)) {
    if (column === label || numbersTheRows(rows, column)) continue;
    const cells = cellHasher()(rows, column);
    const values = new Set<number>();
    cells.some((cell) => values.add(cell).size === MOST_COUNTED);
    if (values.size > 1) addCells(hashes, cells, headerKey(column));
    possibleRows *= values.size === MOST_COUNTED ? rows.numRows : values.size;
  }
  const sorted = hashes.toSorted();
  const repeats = sorted.filter((hash, at) => hash === sorted[at - 1]);
  // Copies of one row stay together, or a model would be tested on what it has learned by heart.
  const areCopies = possibleRows >= SPARSE * rows.numRows &&
    (rows.numRows - repeats.length) * MOST_COPIES >= rows.numRows;
  if (areCopies) return hashes.map(mix32);
  // Rows that are equal by chance are shared out like any others.
  const [repeated, labels, met] = [new Set(repeats), cellHasher()(rows, label), new Map<number, number>()];
  return hashes.map((hash, row) => {
    if (!repeated.has(hash)) return mix32(hash);
    const labelled = mix32(hash ^ labels[row]);
    const before = met.get(labelled) ?? 0;
    met.set(labelled, before + 1);
    return mix32(labelled + mix32(before));
  });
}

function numbersTheRows(rows: Frame, column: string): boolean {
  if (!/^(int|float)/.test(rows.columns[column])) return false;
  const values = rows.numbers(column);
  const first = values.reduce((least, value) => Math.min(least, value), Infinity);
  const taken = new Uint8Array(values.length);
  return first <= 2 && values.every((value) => value - first < taken.length && taken[value - first]++ === 0);
}

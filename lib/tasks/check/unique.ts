import { addCells, cellHasher } from "../../models/encoding/cell-hashes.ts";
import { vectorOf } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import { textAt } from "../../table/vector.ts";
import { failingRows } from "./failing-rows.ts";
import type { FailingRows } from "./rules.ts";

/** The rows that repeat an earlier one's key. Only keys that share a hash are kept in memory and compared. */
export function repeatedRows(rows: Table, columns: readonly string[]): FailingRows {
  const [hashes, hashCells] = [new Uint32Array(rows.numRows), cellHasher()];
  let first = 0;
  for (const batch of rows.batches()) {
    const ofBatch = hashes.subarray(first, first += batch.numRows);
    for (const column of columns) addCells(ofBatch, hashCells(batch, column), column);
  }
  const shared = new Set(hashes.toSorted().filter((hash, at, sorted) => hash === sorted[at - 1]));
  const met = new Set<string>();
  return failingRows(rows, (batch, start) => {
    const vectors = columns.map((column) => vectorOf(batch, column));
    return (row) => {
      if (!shared.has(hashes[start + row])) return false;
      const key = vectors.map((vector) => textAt(vector, row));
      // As in SQL, a key with a null repeats no other.
      return !key.includes(null) && met.size === met.add(JSON.stringify(key)).size;
    };
  });
}

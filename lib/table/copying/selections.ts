import { BATCH_ROWS } from "../arrow/write-file.ts";
import type { Origin } from "./origin.ts";

/** Some rows of one stored batch, in their stored order. */
export interface Selection {
  readonly batch: number;
  readonly count: number;
  /** They lie among the `span` rows from `first`, which is a multiple of 8. */
  readonly first: number;
  readonly span: number;
  /** A bit for each of those. Absent if all are taken. */
  readonly kept?: Uint8Array;
}

/**
 * Cuts `count` rows where a stored batch ends, and where one will end in the new table, in which they begin at `firstRow`.
 * Undefined if they are reordered or repeated.
 */
export function selectionsOf(
  { file, rows, start: offset }: Origin,
  count: number,
  firstRow: number,
): Selection[] | undefined {
  if (rows && !isAscending(rows)) return undefined;
  const rowAt = (at: number): number => offset + (rows ? rows[at] : at);
  const selections: Selection[] = [];
  for (let batch = 0, start = 0, at = 0; at < count;) {
    while (rowAt(at) >= start + file.batchLengths[batch]) start += file.batchLengths[batch++];
    const length = file.batchLengths[batch];
    let end = Math.min(count, at + BATCH_ROWS - (firstRow + at) % BATCH_ROWS);
    for (let below = at; below + 1 < end;) {
      const middle = below + end >>> 1;
      if (rowAt(middle) < start + length) below = middle;
      else end = middle;
    }
    const first = rowAt(at) - start & ~7;
    const span = rowAt(end - 1) - start + 1 - first;
    const kept = end - at < span ? bitsOf(rows, at, end, start + first - offset, span) : undefined;
    selections.push({ batch, count: end - at, first, span, kept });
    at = end;
  }
  return selections;
}

function isAscending(rows: Int32Array): boolean {
  for (let at = 1; at < rows.length; at++) if (rows[at] <= rows[at - 1]) return false;
  return true;
}

function bitsOf(rows: Origin["rows"], from: number, to: number, first: number, span: number): Uint8Array {
  const bits = new Uint8Array(span + 7 >> 3);
  for (let at = from; at < to; at++) {
    const row = (rows ? rows[at] : at) - first;
    bits[row >> 3] |= 1 << (row & 7);
  }
  return bits;
}

import { BATCH_ROWS } from "../arrow/write-file.ts";
import type { Selection } from "../stored-table.ts";
import type { Origin } from "./origin.ts";

/**
 * Cuts `count` rows where a stored batch ends, and where one will end in the new file, if they begin at `firstRow` there.
 * Undefined if they are reordered or repeated.
 */
export function selectionsOf(
  { rows, start: offset, mayBeReordered }: Origin,
  batchLengths: readonly number[],
  count: number,
  firstRow?: number,
): Selection[] | undefined {
  if (rows && mayBeReordered && !isAscending(rows)) return undefined;
  const rowAt = (at: number): number => offset + (rows ? rows[at] : at);
  const selections: Selection[] = [];
  for (let batch = 0, start = 0, at = 0; at < count;) {
    while (rowAt(at) >= start + batchLengths[batch]) start += batchLengths[batch++];
    const length = batchLengths[batch];
    let end = firstRow === undefined ? count : Math.min(count, at + BATCH_ROWS - (firstRow + at) % BATCH_ROWS);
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

/** Those of `outer`'s rows that `inner` takes, which counts them from 0. */
export function narrowedTo(outer: Selection, inner: Selection): Selection {
  if (inner.count === outer.count) return outer;
  if (!outer.kept) return { ...inner, batch: outer.batch, first: outer.first + inner.first };
  const bits = takenBits(outer.kept, outer.span, inner);
  const [low, high] = [bits.findIndex(Boolean), bits.findLastIndex(Boolean)];
  const span = 8 * (high - low) + 32 - Math.clz32(bits[high]);
  const kept = inner.count < span ? bits.slice(low, high + 1) : undefined;
  return { batch: outer.batch, count: inner.count, first: outer.first + 8 * low, span, kept };
}

/** Of the set bits, those whose rank is among the `taken` rows. */
function takenBits(bits: Uint8Array, length: number, { first, span, kept }: Selection): Uint8Array {
  const taken = new Uint8Array(bits.length);
  for (let row = 0, at = -first; row < length && at < span; row++) {
    const bit = 1 << (row & 7);
    if (!(bits[row >> 3] & bit)) continue;
    if (at >= 0 && (!kept || kept[at >> 3] >> (at & 7) & 1)) taken[row >> 3] |= bit;
    at++;
  }
  return taken;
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

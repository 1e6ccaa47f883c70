/** A histogram has a pair of 64-bit sums for each bin, so one instruction adds a row to it. */
import { addressesOf, bytes, prefetch, prefetchRows, scratch, width } from "./matrix";

/** A little over 256 bins, so that equal bins of two histograms do not share a cache set. */
export const HISTOGRAM_BYTES: u32 = 260 * 16;
/** Every histogram reads a block of rows while it is in the cache. */
export const BLOCK_ROWS: u32 = 256;

/** A row is staged in the scratch space as two addresses: of its bytes, and of the pair that it adds. */
export const STAGED_BYTES: u32 = 8;

/** Stages entries, whose pairs are at `pairs` + 16 × (entry & `mask`), and returns the end of what is staged. */
export function stage(to: u32, list: u32, end: u32, shift: u32, pairs: u32, mask: u32): u32 {
  const first = i32x4.splat(bytes), step = i32x4.splat(width), last = to + 2 * (end - list);
  const firstPair = i32x4.splat(pairs), masks = i32x4.splat(mask);
  for (; list < end; list += 16, to += 4 * STAGED_BYTES) {
    const entries = v128.load(list), rows = addressesOf(entries, shift, first, step);
    const own = i32x4.add(firstPair, i32x4.shl(v128.and(entries, masks), 4));
    v128.store(to, v128.shuffle<i32>(rows, own, 0, 4, 1, 5));
    v128.store(to + 16, v128.shuffle<i32>(rows, own, 2, 6, 3, 7));
  }
  return last;
}

// @inline
export function addPair(cell: u32, pair: v128): void {
  v128.store(cell, f64x2.add(v128.load(cell), pair));
}

/** Adds the staged rows to a histogram for each slot. Several at a time spread the cost of a row. */
export function addStaged(end: u32, cells: u32, slots: u32, count: i32): void {
  for (; count >= 4 && count != 5; count -= 4, slots += 16, cells += 4 * HISTOGRAM_BYTES) {
    addGroup(end, cells, slots, 4);
  }
  if (count == 5) addGroup(end, cells, slots, 5);
  else if (count == 3) addGroup(end, cells, slots, 3);
  else if (count == 2) addGroup(end, cells, slots, 2);
  else if (count == 1) addGroup(end, cells, slots, 1);
}

// @inline
function addGroup(end: u32, cells: u32, slots: u32, count: i32): void {
  const slotA = load<u32>(slots), slotB = load<u32>(slots, 4), slotC = load<u32>(slots, 8);
  const slotD = load<u32>(slots, 12), slotE = load<u32>(slots, 16);
  for (let at = scratch; at < end; at += STAGED_BYTES) {
    const staged = load<u64>(at), row = <u32> staged, pair = v128.load(<u32> (staged >> 32));
    addPair(cellOf(cells, row + slotA), pair);
    if (count > 1) addPair(cellOf(cells + HISTOGRAM_BYTES, row + slotB), pair);
    if (count > 2) addPair(cellOf(cells + 2 * HISTOGRAM_BYTES, row + slotC), pair);
    if (count > 3) addPair(cellOf(cells + 3 * HISTOGRAM_BYTES, row + slotD), pair);
    if (count > 4) addPair(cellOf(cells + 4 * HISTOGRAM_BYTES, row + slotE), pair);
  }
}

// @inline
function cellOf(cells: u32, byte: u32): u32 {
  return cells + (<u32> load<u8>(byte) << 4);
}

export function fillHistograms(cells: u32, slots: u32, count: i32, list: u32, rows: u32, pairs: u32): void {
  const end = list + (rows << 2);
  for (let at = cells, last = cells + count * HISTOGRAM_BYTES; at < last; at += 16) v128.store(at, f64x2.splat(0));
  if (count == 0) return;
  for (; list < end; list += 4 * BLOCK_ROWS) {
    const stop = min(end, list + 4 * BLOCK_ROWS);
    prefetchRows(list, stop, 0, 0, width - 1);
    prefetch(list, stop, 0, pairs, 16);
    addStaged(stage(scratch, list, stop, 0, pairs, u32.MAX_VALUE), cells, slots, count);
  }
}

export function addHistograms(to: u32, one: u32, other: u32, sign: f64, count: u32): void {
  const signs = f64x2.splat(sign);
  for (let at: u32 = 0, end = count * HISTOGRAM_BYTES; at < end; at += 16) {
    v128.store(to + at, f64x2.add(v128.load(one + at), f64x2.mul(v128.load(other + at), signs)));
  }
}

/** The encoded rows, and this thread's own scratch space. */

export let bytes: u32 = 0;
export let width: u32 = 0;
/** 0 if the table is too large to be held twice. */
export let transposed: u32 = 0;
export let rowCount: u32 = 0;
export let scratch: u32 = 0;

const CACHE_LINE: u32 = 64;
/** The last bytes of the scratch space. */
const UNUSED: u32 = 26 * 1024 - 16;

export function useMatrix(rowBytes: u32, rowWidth: u32, columnBytes: u32, rows: u32, own: u32): void {
  bytes = rowBytes;
  width = rowWidth;
  transposed = columnBytes;
  rowCount = rows;
  scratch = own;
}

/** Where the byte at `first` is for each of four entries, when rows are `step` apart. */
// @inline
export function addressesOf(entries: v128, shift: u32, first: v128, step: v128): v128 {
  return i32x4.add(first, i32x4.mul(i32x4.shr_u(entries, shift), step));
}

/**
 * Reads 16 bytes for each entry, and does nothing else, so that the processor waits for many cache misses together and
 * not in turn.
 */
export function prefetch(list: u32, end: u32, shift: u32, first: u32, step: u32): void {
  const firsts = i32x4.splat(first), steps = i32x4.splat(step);
  let seen = firsts;
  for (; list + 16 <= end; list += 16) {
    const at = addressesOf(v128.load(list), shift, firsts, steps);
    const one = v128.or(v128.load(i32x4.extract_lane(at, 0)), v128.load(i32x4.extract_lane(at, 1)));
    const other = v128.or(v128.load(i32x4.extract_lane(at, 2)), v128.load(i32x4.extract_lane(at, 3)));
    seen = v128.or(seen, v128.or(one, other));
  }
  // Never read. Storing it keeps the compiler from removing the loop.
  v128.store(scratch + UNUSED, seen);
}

/** Fetches the bytes from slot `low` to slot `high` of each entry's row. */
export function prefetchRows(list: u32, end: u32, shift: u32, low: u32, high: u32): void {
  for (; low + 16 <= high; low += CACHE_LINE) prefetch(list, end, shift, bytes + low, width);
  prefetch(list, end, shift, bytes + max(high, 15) - 15, width);
}

import { addressesOf, bytes, rowCount, scratch, transposed, width } from "./matrix";
import { reordered, storePicked } from "./numbers";

/** The rows of a smaller node are still in the cache from its histograms. */
const CACHED_ROWS: u32 = 3072;
const BLOCK_ROWS: u32 = 1024;

export function partition(
  list: u32,
  count: u32,
  shift: u32,
  slot: u32,
  order: u32,
  threshold: u32,
  spare: u32,
): u32 {
  const isInColumn = count >= CACHED_ROWS && transposed != 0;
  const first = isInColumn ? transposed + slot * rowCount : bytes + slot, step = isInColumn ? 1 : width;
  const thresholds = i8x16.splat(<i8> threshold), bins = scratch, rightBins = bins + BLOCK_ROWS;
  const end = list + (count << 2), wholeEnd = list + (count >> 3 << 5);
  // A bit for each bin that goes right.
  for (let bin: u32 = 0; order != 0 && count >= 8 && bin < 256; bin += 16) {
    store<u16>(rightBins + (bin >> 3), i8x16.bitmask(i8x16.gt_u(v128.load(order + bin), thresholds)));
  }
  const lowBins = v128.load(rightBins), highBins = v128.load(rightBins + 16);
  let from = list, left = list, right = spare;
  while (from < wholeEnd) {
    const stop = min(wholeEnd, from + 4 * BLOCK_ROWS);
    readBins(from, stop, shift, first, step);
    for (let at = bins; from < stop; at += 8, from += 32) {
      const eight = v128.load64_zero(at);
      const goRight = i8x16.bitmask(order == 0 ? i8x16.gt_u(eight, thresholds) : areIn(eight, lowBins, highBins));
      const one = v128.load(from), other = v128.load(from + 16);
      left = storePicked(storePicked(left, one, ~goRight & 15), other, ~goRight >> 4 & 15);
      right = storePicked(storePicked(right, one, goRight & 15), other, goRight >> 4 & 15);
    }
  }
  for (; from < end; from += 4) {
    const entry = load<u32>(from);
    const move = <u32> (reordered(load<u8>(first + (entry >> shift) * step), order) > threshold) << 2;
    store<u32>(left, entry);
    store<u32>(right, entry);
    left += 4 - move;
    right += move;
  }
  // `memory.copy` is slow on shared memory.
  let to = left;
  for (from = spare; from + 16 <= right; from += 16, to += 16) v128.store(to, v128.load(from));
  for (; from < right; from += 4, to += 4) store<u32>(to, load<u32>(from));
  return left - list >> 2;
}

/** Reading in a loop of its own lets the processor wait for many cache misses at once. */
function readBins(from: u32, end: u32, shift: u32, first: u32, step: u32): void {
  const firsts = i32x4.splat(first), steps = i32x4.splat(step);
  for (let to = scratch; from < end; from += 32, to += 8) {
    const low = fourBytes(addressesOf(v128.load(from), shift, firsts, steps));
    const high = fourBytes(addressesOf(v128.load(from + 16), shift, firsts, steps));
    v128.store64_lane(to, v128.shuffle<i32>(low, high, 0, 4, 1, 5), 0);
  }
}

// @inline
function fourBytes(at: v128): v128 {
  let four = v128.load8_lane(i32x4.extract_lane(at, 0), at, 0);
  four = v128.load8_lane(i32x4.extract_lane(at, 1), four, 1);
  four = v128.load8_lane(i32x4.extract_lane(at, 2), four, 2);
  return v128.load8_lane(i32x4.extract_lane(at, 3), four, 3);
}

/** Which bytes are in a set of 256 bits. */
// @inline
function areIn(bins: v128, low: v128, high: v128): v128 {
  const places = i8x16.shr_u(bins, 3);
  const held = v128.or(i8x16.swizzle(low, places), i8x16.swizzle(high, i8x16.sub(places, i8x16.splat(16))));
  const bits = i8x16.swizzle(i64x2.splat(0x8040201008040201), v128.and(bins, i8x16.splat(7)));
  return i8x16.eq(v128.and(held, bits), bits);
}

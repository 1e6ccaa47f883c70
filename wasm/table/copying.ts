/** The loops that copy a batch of codes from one table to another. They go up to 16 rows past the end of what they are given. */

/** In a map of levels, one that has no code yet. */
const UNMET = -2;
/** So many levels are checked at once for any that may be new. */
const BLOCK = 16;

/** For each four flags, the shuffle that moves the flagged lanes to the front. */
const SHUFFLES = memory.data(16 * 16, 16);
for (let flags = 0; flags < 16; flags++) {
  let to = SHUFFLES + 16 * flags;
  for (let byte = 0; byte < 16; byte++) if (flags >> (byte >> 2) & 1) store<u8>(to++, byte);
}

/** Writes the levels of the `kept` rows as 32-bit numbers, with -1 for null. Bits at address 0 count as all set. */
export function pick(codes: usize, width: i32, validity: usize, kept: usize, rows: i32, to: usize): void {
  for (let byte = 0; 8 * byte < rows; byte++, codes += 8 * width) {
    let low = v128.load(codes);
    let high = low;
    if (width == 4) high = v128.load(codes, 16);
    else {
      if (width == 1) low = i16x8.extend_low_i8x16_s(low);
      high = i32x4.extend_high_i16x8_s(low);
      low = i32x4.extend_low_i16x8_s(low);
    }
    if (validity != 0) {
      const valid = i32x4.splat(load<u8>(validity + byte));
      low = v128.or(low, i32x4.eq(v128.and(valid, i32x4(1, 2, 4, 8)), i32x4.splat(0)));
      high = v128.or(high, i32x4.eq(v128.and(valid, i32x4(16, 32, 64, 128)), i32x4.splat(0)));
    }
    const flags: i32 = kept == 0 ? 0xff : load<u8>(kept + byte);
    v128.store(to, i8x16.swizzle(low, v128.load(SHUFFLES + 16 * (flags & 15))));
    to += 4 * popcnt(flags & 15);
    v128.store(to, i8x16.swizzle(high, v128.load(SHUFFLES + 16 * (flags >> 4))));
    to += 4 * popcnt(flags >> 4);
  }
}

/**
 * Lists the levels that `map` lacks in order of first appearance, marks them there, and counts them. A map begins with
 * null's place. It has every level below `firstUnmet`.
 */
export function listUnmet(levels: usize, rows: i32, map: usize, firstUnmet: i32, to: usize): i32 {
  let count = 0;
  for (let first = 0; first < rows; first += BLOCK) {
    const at = levels + 4 * first;
    const most = i32x4.max_s(
      i32x4.max_s(v128.load(at), v128.load(at, 16)),
      i32x4.max_s(v128.load(at, 32), v128.load(at, 48)),
    );
    if (i32x4.all_true(i32x4.lt_s(most, i32x4.splat(firstUnmet)))) continue;
    for (let row = first, end = min(first + BLOCK, rows); row < end; row++) {
      const level = load<i32>(levels + 4 * row);
      if (load<i32>(map + 4 * (level + 1)) != UNMET) continue;
      store<i32>(map + 4 * (level + 1), 0);
      store<i32>(to + 4 * count++, level);
      if (level == firstUnmet) firstUnmet++;
    }
  }
  return count;
}

/** The loops that turn kept codes into Arrow's buffers. They go up to 16 rows past the end of what they are given. */

/** Writes codes of `width` bytes as 32-bit numbers. With a `map`, which begins with null's place, each is looked up. */
export function widen(codes: usize, width: i32, rows: i32, map: usize, last: i32, to: usize): void {
  const one = i32x4.splat(1), most = i32x4.splat(last), base = i32x4.splat(<i32> map);
  for (const end = to + 4 * rows; to < end; to += 16, codes += 4 * width) {
    let four = v128.load(codes);
    if (width == 1) four = i16x8.extend_low_i8x16_s(four);
    if (width < 4) four = i32x4.extend_low_i16x8_s(four);
    if (map != 0) {
      // What lies past the end is no code.
      const places = i32x4.add(i32x4.shl(i32x4.min_u(i32x4.add(four, one), most), 2), base);
      four = v128.load32_zero(i32x4.extract_lane(places, 0));
      four = v128.load32_lane(i32x4.extract_lane(places, 1), four, 1);
      four = v128.load32_lane(i32x4.extract_lane(places, 2), four, 2);
      four = v128.load32_lane(i32x4.extract_lane(places, 3), four, 3);
    }
    v128.store(to, four);
  }
}

/** Packs 32-bit codes in place to `width` bytes each, with 0 for null. Sets the bit of every other row, and counts those. */
export function moveNulls(codes: usize, rows: i32, width: i32, bits: usize): i32 {
  const zero = i32x4.splat(0);
  v128.store(codes + 4 * rows, i32x4.splat(-1));
  v128.store(codes + 4 * rows, i32x4.splat(-1), 16);
  let count = 0;
  for (let from = codes, to = codes, end = codes + 4 * rows; from < end; from += 32, to += 8 * width) {
    const low = v128.load(from), high = v128.load(from, 16);
    const halves = i16x8.narrow_i32x4_s(low, high);
    const present = i16x8.bitmask(halves) ^ 0xff;
    store<u8>(bits++, present);
    count += popcnt(present);
    if (width == 4) {
      v128.store(to, i32x4.max_s(low, zero));
      v128.store(to, i32x4.max_s(high, zero), 16);
    } else v128.store(to, width == 2 ? i16x8.max_s(halves, zero) : i8x16.narrow_i16x8_u(halves, halves));
  }
  return count;
}

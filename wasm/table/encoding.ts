/** The loops that turn kept codes into Arrow's buffers. They go up to 16 rows past the end of what they are given. */

const BYTE_CODES = 128;
/** A map of codes that take a byte, each plus one. */
const BYTE_MAP = memory.data(BYTE_CODES, 16);

/** Writes codes of `width` bytes with `toWidth`. With a `map`, which begins with null's place, each is looked up. */
export function recode(codes: usize, width: i32, rows: i32, map: usize, last: i32, to: usize, toWidth: i32): void {
  if (width == 1 && toWidth == 1 && map != 0) return recodeBytes(codes, rows, map, min(last, BYTE_CODES), to);
  const most = i32x4.splat(last), base = i32x4.splat(<i32> map);
  for (const end = to + toWidth * rows; to < end; to += 8 * toWidth, codes += 8 * width) {
    let low = v128.load(codes), high: v128;
    if (width == 1) low = i16x8.extend_low_i8x16_s(low);
    if (width == 4) high = v128.load(codes, 16);
    else {
      high = i32x4.extend_high_i16x8_s(low);
      low = i32x4.extend_low_i16x8_s(low);
    }
    if (map != 0) {
      low = lookedUp(low, base, most);
      high = lookedUp(high, base, most);
    }
    if (toWidth == 4) v128.store(to, high, 16);
    else low = i16x8.narrow_i32x4_s(low, high);
    v128.store(to, toWidth == 1 ? i8x16.narrow_i16x8_s(low, low) : low);
  }
}

/** Sets the bit of each row that has a code, and counts those. Null becomes 0. */
export function moveNulls(codes: usize, rows: i32, width: i32, bits: usize): i32 {
  const zero = i32x4.splat(0), end = codes + width * rows;
  memory.fill(end, 0xff, 16 * width);
  let count = 0;
  for (; codes < end; bits += 2) {
    let nulls = 0;
    for (let row = 0; row < 16; codes += 16) {
      const block = v128.load(codes);
      if (width == 1) {
        nulls = i8x16.bitmask(block);
        v128.store(codes, i8x16.max_s(block, zero));
        row += 16;
      } else if (width == 2) {
        nulls |= i16x8.bitmask(block) << row;
        v128.store(codes, i16x8.max_s(block, zero));
        row += 8;
      } else {
        nulls |= i32x4.bitmask(block) << row;
        v128.store(codes, i32x4.max_s(block, zero));
        row += 4;
      }
    }
    store<u16>(bits, ~nulls);
    count += 16 - popcnt(nulls);
  }
  return count;
}

/** Looks up 16 rows at once, in each 16 entries of the map. A code that is not among those gives 0. */
function recodeBytes(codes: usize, rows: i32, map: usize, levels: i32, to: usize): void {
  for (let level = 0; level < levels; level++) store<u8>(level, load<i32>(map + 4 * level, 4) + 1, BYTE_MAP);
  for (const end = to + rows; to < end; to += 16, codes += 16) {
    let found = i8x16.splat(0), places = v128.load(codes);
    for (let first = 0; first < levels; first += 16) {
      found = v128.or(found, i8x16.swizzle(v128.load(first, BYTE_MAP), places));
      places = i8x16.sub(places, i8x16.splat(16));
    }
    v128.store(to, i8x16.sub(found, i8x16.splat(1)));
  }
}

// @inline
function lookedUp(codes: v128, map: v128, last: v128): v128 {
  // What lies past the end is no code.
  const places = i32x4.add(i32x4.shl(i32x4.min_u(i32x4.add(codes, i32x4.splat(1)), last), 2), map);
  let four = v128.load32_zero(i32x4.extract_lane(places, 0));
  four = v128.load32_lane(i32x4.extract_lane(places, 1), four, 1);
  four = v128.load32_lane(i32x4.extract_lane(places, 2), four, 2);
  return v128.load32_lane(i32x4.extract_lane(places, 3), four, 3);
}

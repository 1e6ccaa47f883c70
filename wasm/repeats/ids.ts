const MOST_DIGITS = 15;
const ZERO = 0x30;

/**
 * Writes each row's id as a double, if it is up to 15 digits. 007 is not 7, so they must begin with 1 to 9. The other rows get
 * 0, and are listed in `others` and counted. It reads up to 16 bytes before a text.
 */
export function numberIds(levels: usize, rows: i32, offsets: usize, bytes: usize, ids: usize, others: usize): i32 {
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const level = load<i32>(levels + 4 * row);
    const id = level < 0
      ? 0
      : numberAt(bytes + load<i32>(offsets + 4 * level), bytes + load<i32>(offsets + 4 * level, 4));
    store<f64>(ids + 8 * row, <f64> id);
    if (id == 0) store<i32>(others + 4 * count++, row);
  }
  return count;
}

// @inline
function numberAt(start: usize, end: usize): i64 {
  const length = <i32> (end - start);
  if (length > MOST_DIGITS || load<u8>(start) == ZERO) return 0;
  const isOwn = i8x16.lt_s(i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0), i8x16.splat(<i8> length));
  const digits = v128.and(i8x16.sub(v128.load(end - 16), i8x16.splat(<i8> ZERO)), isOwn);
  if (v128.any_true(i8x16.gt_u(digits, i8x16.splat(9)))) return 0;
  const twos = i16x8.add(i16x8.mul(v128.and(digits, i16x8.splat(0xff)), i16x8.splat(10)), i16x8.shr_u(digits, 8));
  const fours = i32x4.dot_i16x8_s(twos, i16x8(100, 1, 100, 1, 100, 1, 100, 1));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i16x8(10000, 1, 10000, 1, 0, 0, 0, 0));
  return <i64> i32x4.extract_lane(eights, 0) * 100_000_000 + i32x4.extract_lane(eights, 1);
}

/** As in lib/base/random.ts, for four numbers. */
// @inline
export function mix32(bits: v128): v128 {
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x21f0aaad));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 15)), i32x4.splat(0x735a2d97));
  return v128.xor(bits, i32x4.shr_u(bits, 15));
}

/** Random bits for each of four rows, which depend on the row and the seed alone. */
// @inline
export function luckOf(rows: v128, seed: i32): v128 {
  return mix32(i32x4.add(i32x4.splat(seed), i32x4.mul(rows, i32x4.splat(0x9e3779b9))));
}

// @inline
export function fourFrom(row: i32): v128 {
  return i32x4.add(i32x4.splat(row), i32x4(0, 1, 2, 3));
}

// @inline
export function sumOfPair(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** The byte at each of four addresses, as four words. */
// @inline
export function bytesAt(at: v128): v128 {
  let four = v128.load8_lane(i32x4.extract_lane(at, 0), i32x4.splat(0), 0);
  four = v128.load8_lane(i32x4.extract_lane(at, 1), four, 4);
  four = v128.load8_lane(i32x4.extract_lane(at, 2), four, 8);
  return v128.load8_lane(i32x4.extract_lane(at, 3), four, 12);
}

/** A `table` of 0 is the natural order. */
// @inline
export function reordered(byte: u32, table: u32): u32 {
  return table == 0 ? byte : <u32> load<u8>(table + byte);
}

/** As `Grid.round`, whose `shift` this takes. */
// @inline
export function onGrid(pair: v128, shift: v128): v128 {
  return f64x2.sub(f64x2.add(pair, shift), shift);
}

/** Tables have fixed addresses. Those of `memory.data` are cleared by each thread that starts, while others read them. */
export const TABLES: u32 = 0x10000;

/** For each mask of four bits, the shuffle that moves the words whose bit is set to the front. */
const PACKINGS = TABLES;
for (let mask = 0; mask < 16; mask++) {
  let to = PACKINGS + mask * 16;
  for (let bits = mask; bits != 0; bits &= bits - 1, to += 4) store<i32>(to, 0x03020100 + ctz(bits) * 0x04040404);
}

/** Writes the words that `mask` picks, and returns their end. It overwrites all 16 bytes at `to`. */
// @inline
export function storePicked(to: u32, words: v128, mask: i32): u32 {
  v128.store(to, i8x16.swizzle(words, v128.load(<u32> mask << 4, PACKINGS)));
  return to + (<u32> popcnt(mask) << 2);
}

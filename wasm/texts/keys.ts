/**
 * A short text is its own key: its bytes inverted, so that none is zero. Any other has a hash with a low byte of zero.
 * So has one with the byte 0xff, which no UTF-8 has, or with a quote, so that a field that is still quoted matches no key.
 */

export const QUOTE: u8 = 0x22;
export const SHORT_BYTES = 8;
/** Texts are copied and compared in blocks, and every buffer has two to spare. */
export const BLOCK = 16;
export const MIXER: u64 = 0x9e3779b97f4a7c15;
export const EMPTY_KEY: u64 = 0;
const HASHED: u64 = <u64> 1 << 63;

/** For each short length, the bits of a word that belong to the text. */
const MASKS = memory.data(8 * (SHORT_BYTES + 1), 8);
for (let length = 1; length <= SHORT_BYTES; length++) store<u64>(MASKS + 8 * length, <u64> -1 >> 64 - 8 * length);

// @inline
export function keyOf(start: usize, length: i32): u64 {
  if (length > SHORT_BYTES) return hashOf(start, length) << 8 | HASHED;
  const block = v128.load(start);
  const odd = i8x16.bitmask(v128.or(i8x16.eq(block, i8x16.splat(QUOTE)), i8x16.eq(block, i8x16.splat(-1))));
  const key = ~load<u64>(start) & load<u64>(length << 3, MASKS);
  return <u32> (length - 1) < <u32> ctz(odd) ? key : key * MIXER & ~0xff | HASHED;
}

// @inline
export function isHashed(key: u64): bool {
  return <u8> key == 0;
}

/** Four words that may overlap cover most texts, with no branch on their length. */
// @inline
function hashOf(start: usize, length: i32): u64 {
  let hash = mixed(length, start + length - 8);
  hash = mixed(mixed(mixed(hash, start), start + min(8, length - 8)), start + max(length - 16, 0));
  for (let at = 16; at + 16 < length; at += 8) hash = mixed(hash, start + at);
  return hash ^ hash >> 32;
}

// @inline
function mixed(hash: u64, word: usize): u64 {
  return (rotl<u64>(hash, 29) ^ load<u64>(word)) * MIXER;
}

// @inline
export function areEqual(one: usize, other: usize, length: i32): bool {
  let same = 2 * BLOCK;
  for (; same == 2 * BLOCK && length > 0; one += same, other += same, length -= same) {
    const low = i8x16.bitmask(i8x16.ne(v128.load(one), v128.load(other)));
    same = ctz(low | i8x16.bitmask(i8x16.ne(v128.load(one, BLOCK), v128.load(other, BLOCK))) << BLOCK);
  }
  return length <= 0;
}

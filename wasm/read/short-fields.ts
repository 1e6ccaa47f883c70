/**
 * Gives a code to each field that is short, known and first in its slot, four at a time. No branch depends on a field, so
 * the processor fetches many slots at once.
 */
import { Dictionary, homesOf } from "../texts/dictionary";
import { QUOTE, SHORT_BYTES } from "../texts/keys";
import { TEXTS_AT_ONCE } from "../texts/lookups";
import { text } from "./scanner";

/** The rows that are left. */
export const PENDING = memory.data(4 * TEXTS_AT_ONCE, 16);

// For each four rows: their keys, and what their slots hold.
const FOUR = 48;
const HELD = 32;
const FOURS = memory.data(FOUR * TEXTS_AT_ONCE / 4, 16);
/** A bit for each row that has its code. */
const KNOWN = memory.data(TEXTS_AT_ONCE / 8 + 8, 8);

/** `count` is a multiple of eight. Lists the rows that it leaves, and counts them. */
export function settleShort(texts: Dictionary, rows: usize, count: i32, marks: usize, stride: i32): i32 {
  if (isQuoted(marks) || isQuoted(marks + (count - 1) * stride)) findSlots<u8>(texts, count, marks, stride);
  else findSlots<u16>(texts, count, marks, stride);
  fetchSlots(count);
  checkSlots(texts, rows, count);
  store<i64>(KNOWN + (count >> 3), -1);
  let pending = 0;
  for (let first = 0; first < count; first += 64) {
    for (let bits = ~load<u64>(KNOWN + (first >> 3)); bits != 0; bits &= bits - 1) {
      store<i32>(pending++ << 2, first + <i32> ctz(bits), PENDING);
    }
  }
  return pending;
}

/** It is compiled twice, and with `u8` it takes off quotes. Without, a quoted field matches no key. */
function findSlots<Unquoting>(texts: Dictionary, count: i32, marks: usize, stride: i32): void {
  const base = i32x4.splat(<i32> text + 1), slots = i32x4.splat(<i32> texts.slots), bits = texts.slotBits;
  for (let to = FOURS, end = FOURS + FOUR * (count >> 2); to < end; to += FOUR, marks += 4 * stride) {
    const one = pairAt(marks, marks + stride), other = pairAt(marks + 2 * stride, marks + 3 * stride);
    const before = v128.shuffle<i32>(one, other, 0, 2, 4, 6);
    let starts = i32x4.add(before, base);
    // One more than the lengths.
    let spans = i32x4.sub(v128.shuffle<i32>(one, other, 1, 3, 5, 7), before);
    if (sizeof<Unquoting>() == 1) {
      // An empty field starts at its delimiter, which is no quote.
      const quoted = i32x4.eq(v128.and(wordsAt(starts), i32x4.splat(0xff)), i32x4.splat(QUOTE));
      starts = i32x4.sub(starts, quoted);
      spans = i32x4.add(spans, i32x4.add(quoted, quoted));
    }
    spans = i32x4.min_s(spans, i32x4.splat(SHORT_BYTES + 2));
    const low = keysOf(
      lowPairAt(starts),
      v128.shuffle<u8>(spans, spans, 0, 0, 0, 0, 0, 0, 0, 0, 4, 4, 4, 4, 4, 4, 4, 4),
    );
    const high = keysOf(
      highPairAt(starts),
      v128.shuffle<u8>(spans, spans, 8, 8, 8, 8, 8, 8, 8, 8, 12, 12, 12, 12, 12, 12, 12, 12),
    );
    v128.store(to, i32x4.add(i32x4.shl(homesOf(low, high, bits), 2), slots), HELD);
    v128.store(to, high, 16);
    v128.store(to, low);
  }
}

/** Each byte of `spans` has its text's. A long text loses its first byte, and then matches no key. */
// @inline
function keysOf(words: v128, spans: v128): v128 {
  const inText = i8x16.gt_s(spans, i8x16(1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 7, 8));
  const isCut = i8x16.gt_s(spans, i8x16(9, 99, 9, 9, 9, 9, 9, 9, 9, 99, 9, 9, 9, 9, 9, 9));
  return v128.andnot(inText, v128.or(words, isCut));
}

/** Large tables are seldom in the cache. The shorter this loop, the more slots are on their way at once. */
function fetchSlots(count: i32): void {
  for (let at = FOURS, end = FOURS + FOUR * (count >> 2); at < end; at += FOUR) {
    v128.store(at, wordsAt(v128.load(at, HELD)), HELD);
  }
}

function checkSlots(texts: Dictionary, rows: usize, count: i32): void {
  const keys = i32x4.splat(<i32> texts.keys);
  for (let byte = 0, from = FOURS; 8 * byte < count; byte++, from += 2 * FOUR, rows += 16) {
    const other = v128.load(from, FOUR + HELD), one = v128.load(from, HELD);
    v128.store(rows, i16x8.narrow_i32x4_u(one, other));
    const known = i16x8.narrow_i32x4_s(matches(one, keys, from), matches(other, keys, from + FOUR));
    store<u8>(byte, i16x8.bitmask(known), KNOWN);
  }
}

// @inline
function matches(held: v128, keys: v128, four: usize): v128 {
  const places = i32x4.add(i32x4.shl(held, 3), keys);
  const high = i64x2.eq(highPairAt(places), v128.load(four, 16));
  return i16x8.narrow_i32x4_s(i64x2.eq(lowPairAt(places), v128.load(four)), high);
}

// @inline
function pairAt(one: usize, other: usize): v128 {
  return v128.load64_lane(other, v128.load64_zero(one), 1);
}

// @inline
function lowPairAt(places: v128): v128 {
  return pairAt(i32x4.extract_lane(places, 0), i32x4.extract_lane(places, 1));
}

// @inline
function highPairAt(places: v128): v128 {
  return pairAt(i32x4.extract_lane(places, 2), i32x4.extract_lane(places, 3));
}

// @inline
function wordsAt(places: v128): v128 {
  let words = v128.load32_zero(i32x4.extract_lane(places, 0));
  words = v128.load32_lane(i32x4.extract_lane(places, 1), words, 1);
  words = v128.load32_lane(i32x4.extract_lane(places, 2), words, 2);
  return v128.load32_lane(i32x4.extract_lane(places, 3), words, 3);
}

// @inline
function isQuoted(mark: usize): bool {
  return load<u8>(text + load<i32>(mark) + 1) == QUOTE;
}

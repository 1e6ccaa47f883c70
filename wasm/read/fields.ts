/** Turns scanned fields into codes. */
import { Dictionary, push } from "../texts/dictionary";
import { BLOCK, QUOTE } from "../texts/keys";
import { enterNoted, noteText, TEXTS_AT_ONCE } from "../texts/lookups";
import { Column } from "./column";
import { text } from "./scanner";
import { PENDING, settleShort } from "./short-fields";

const ROWS_TO_JUDGE = 4096;
const NOTED_CODES = memory.data(4 * TEXTS_AT_ONCE, 16);

/** Takes a field from each of `count` scanned rows, whose marks lie `stride` bytes apart. */
export function encodeFields(column: Column, row: i32, count: i32, marks: usize, stride: i32): void {
  const texts = column.texts;
  // Where hardly a value repeats, as with ids, looking them up is wasted work.
  if (row > ROWS_TO_JUDGE && texts.levels * 20 > row * 19) column.isUnique = true;
  if (column.isUnique) return pushAll(texts, column.rows + 2 * row, count, marks, stride);
  let tries = true;
  for (let done = 0; done < count; done += TEXTS_AT_ONCE, marks += TEXTS_AT_ONCE * stride) {
    const rows = column.rows + 2 * (row + done);
    const size = min(count - done, TEXTS_AT_ONCE);
    const tried = tries ? size & ~7 : 0;
    let pending = tried > 0 ? settleShort(texts, rows, tried, marks, stride) : 0;
    tries = pending * 8 < tried * 7;
    for (let at = tried; at < size; at++) store<i32>(pending++ << 2, at, PENDING);
    if (pending > 0) settlePending(texts, rows, pending, marks, stride);
  }
}

function pushAll(texts: Dictionary, rows: usize, count: i32, marks: usize, stride: i32): void {
  for (const end = rows + 2 * count; rows < end; rows += 2, marks += stride) {
    const place = placeOf(marks);
    store<u16>(rows, push(texts, <usize> place, <i32> (place >> 32)) + 1);
  }
}

/** In row order, so that new texts are numbered as they appear. */
function settlePending(texts: Dictionary, rows: usize, count: i32, marks: usize, stride: i32): void {
  for (let at = 0; at < count; at++) {
    const place = placeOf(marks + load<i32>(at << 2, PENDING) * stride);
    noteText(at, <usize> place, <i32> (place >> 32));
  }
  enterNoted(texts, count, NOTED_CODES);
  for (let at = 0; at < 4 * count; at += 4) {
    store<u16>(rows + 2 * load<i32>(at, PENDING), load<i32>(at, NOTED_CODES) + 1);
  }
}

/** The length of the field at `mark` without its quotes, above its address. */
// @inline
function placeOf(mark: usize): u64 {
  const pair = load<u64>(mark);
  let start = text + <i32> pair + 1;
  let length = <i32> (pair >> 32) - <i32> pair - 1;
  if (load<u8>(start) == QUOTE) length = unescaped(++start, length - 2);
  return <u64> length << 32 | start;
}

/** Turns each doubled quote into one, in place, and returns the new length. */
function unescaped(start: usize, length: i32): i32 {
  let to = 0;
  while (to < length) {
    const quotes = i8x16.bitmask(i8x16.eq(v128.load(start + to), i8x16.splat(QUOTE)));
    to += ctz(quotes | 1 << BLOCK);
    if (quotes != 0) break;
  }
  if (to >= length) return length;
  for (let from = to; from < length; to++) {
    const byte = load<u8>(start + from);
    store<u8>(start + to, byte);
    from += byte == QUOTE ? 2 : 1;
  }
  return to;
}

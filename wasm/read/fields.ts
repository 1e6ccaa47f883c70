/**
 * Turns scanned fields into codes. Most of the time would go to waiting for slots that are not in the cache, so the
 * passes that first touch them have no branch on what they find, and the processor fetches many at once.
 */
import { BLOCK, CODE, codeOf, Column, homeOf, keyOf, LENGTH, push, SHORT_BYTES, shortKeyOf, SLOT } from "./column";
import { QUOTE, sawEscapes, text } from "./scanner";

const ROWS_TO_JUDGE = 4096;
const ROWS_AT_ONCE = 512;
/** In place of a code. A free slot gives it too. */
const PENDING = -2;

// For each field that the first pass left: its row, where its text is, and its key.
const ROWS = memory.data(4 * ROWS_AT_ONCE, 16);
const STARTS = memory.data(4 * ROWS_AT_ONCE, 16);
const LENGTHS = memory.data(4 * ROWS_AT_ONCE, 16);
const KEYS = memory.data(8 * ROWS_AT_ONCE, 16);
/** Takes what a pass has fetched, so that the fetch is not optimised away. */
const FETCHED = memory.data(4, 4);

/** Takes a field from each of `count` scanned rows, whose marks lie `stride` bytes apart. */
export function encodeFields(column: Column, row: i32, count: i32, marks: usize, stride: i32): void {
  // Where hardly a value repeats, as with ids, looking them up is wasted work.
  const isUnique = row > ROWS_TO_JUDGE && column.levels * 20 > row * 19;
  for (let done = 0; done < count; done += ROWS_AT_ONCE) {
    const codes = column.codes + 4 * (row + done);
    const rows = min(count - done, ROWS_AT_ONCE);
    if (isUnique) pushAll(column, codes, rows, marks + done * stride, stride);
    else if (settleKnown(column, codes, rows, marks + done * stride, stride)) {
      settlePending(column, codes, listPending(codes, rows), marks + done * stride, stride);
    }
  }
}

function pushAll(column: Column, codes: usize, rows: i32, marks: usize, stride: i32): void {
  for (let row = 0; row < rows; row++) {
    locate(0, marks + row * stride);
    store<i32>(codes + 4 * row, push(column, load<usize>(STARTS), load<i32>(LENGTHS)));
  }
}

/** Gives a code to each field that is short, known and first in its slot. Tells whether any other is left. */
function settleKnown(column: Column, codes: usize, rows: i32, marks: usize, stride: i32): bool {
  const base = text + 1;
  const slots = column.slots;
  const last = column.slotCount - 1;
  const escapes = <i32> sawEscapes;
  let least = 0;
  for (const end = codes + 4 * rows; codes < end; codes += 4, marks += stride) {
    const start = base + load<i32>(marks);
    // An empty field starts at its delimiter, which is no quote.
    const quoted = <i32> (load<u8>(start) == QUOTE);
    const length = load<i32>(marks, 4) - load<i32>(marks) - 1 - 2 * quoted;
    const key = shortKeyOf(start + quoted, min(length, SHORT_BYTES));
    const slot = slots + (homeOf(key) & last) * SLOT;
    const isOther = <i32> (load<u64>(slot) != key) | <i32> (load<i32>(slot, LENGTH) != length) |
      <i32> (length > SHORT_BYTES) | quoted & escapes;
    const code = (load<i32>(slot, CODE) & isOther - 1) + PENDING;
    store<i32>(codes, code);
    least = min(least, code);
  }
  return least == PENDING;
}

function listPending(codes: usize, rows: i32): i32 {
  let count = 0;
  for (let first = 0; first < rows; first += 32) {
    let bits = 0;
    for (let at = 0; at < 32; at += 4) {
      bits |= i32x4.bitmask(i32x4.eq(v128.load(codes + 4 * (first + at)), i32x4.splat(PENDING))) << at;
    }
    for (; bits != 0 && first + ctz(bits) < rows; bits &= bits - 1) store<i32>(ROWS + 4 * count++, first + ctz(bits));
  }
  return count;
}

/** In row order, so that new texts are numbered as they appear. */
function settlePending(column: Column, codes: usize, count: i32, marks: usize, stride: i32): void {
  for (let at = 0; at < count; at++) {
    locate(at, marks + load<i32>(ROWS + 4 * at) * stride);
    store<u64>(KEYS + 8 * at, keyOf(load<usize>(STARTS + 4 * at), load<i32>(LENGTHS + 4 * at)));
  }
  let fetched = 0;
  for (let at = 0; at < count; at++) {
    const code = load<i32>(column.slots + (homeOf(load<u64>(KEYS + 8 * at)) & column.slotCount - 1) * SLOT, CODE) - 2;
    fetched += <i32> load<u8>(column.bytes + load<i32>(column.offsets + 4 * (code & ~(code >> 31))));
  }
  store<i32>(FETCHED, fetched);
  for (let at = 0; at < count; at++) {
    const code = codeOf(column, load<u64>(KEYS + 8 * at), load<usize>(STARTS + 4 * at), load<i32>(LENGTHS + 4 * at));
    store<i32>(codes + 4 * load<i32>(ROWS + 4 * at), code);
  }
}

/** Notes where the text of the field at `mark` is, without its quotes. */
// @inline
function locate(at: i32, mark: usize): void {
  let start = text + load<i32>(mark) + 1;
  let length = load<i32>(mark, 4) - load<i32>(mark) - 1;
  if (load<u8>(start) == QUOTE) length = unescaped(++start, length - 2);
  store<usize>(STARTS + 4 * at, start);
  store<i32>(LENGTHS + 4 * at, length);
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

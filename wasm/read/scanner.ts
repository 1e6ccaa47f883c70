/** Finds the rows and fields of delimited text. Positions count from the text's start. */
import { QUOTE } from "../texts/keys";
import { hasPrefix } from "./prefixes";

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;

// The words of the current row's state, as lib/read/formats/csv/scanner.ts reads them.
const STATE = memory.data(32, 16);
const END = 0;
const NEXT = 4;
const FIELDS = 8;
const BREAKS = 12;
const REGULAR = 16;
const NEXT_LINE = 20;

// What `nextRow` returns.
const WHOLE = 0;
const UNCLOSED = 1;

/** For each byte of a bit mask, the places of its bits, as eight words. */
const PLACES = memory.data(256 * 32, 16);
for (let mask = 0; mask < 256; mask++) {
  let to = PLACES + mask * 32;
  for (let bits = mask; bits != 0; bits &= bits - 1, to += 4) store<i32>(to, ctz(bits));
}

export let text: usize = 0;
let limit: i32 = 0;
let delimiter: u8 = 0;

export function rowState(): usize {
  return STATE;
}

/** The text must have a line end just before `length`, and 16 bytes that can be read after it. */
export function loadText(pointer: usize, length: i32, separator: u8): void {
  text = pointer;
  limit = length;
  delimiter = separator;
}

/**
 * Scans on while rows are ordinary, and counts them: `width` fields and no filled one after them, more than one filled,
 * regular quotes, and no watched prefix. Each gets `width` + 1 marks and a line. The state then tells where the next starts.
 */
export function ordinaryRows(start: i32, line: i32, width: i32, mostBytes: i32, marks: usize, lines: usize): i32 {
  let count = 0;
  for (; start < limit && nextRow(start, marks) == WHOLE && load<i32>(STATE, REGULAR) != 0; count++) {
    const end = load<i32>(STATE, END), fields = load<i32>(STATE, FIELDS);
    if (end == start || end - start > mostBytes || fields < width) break;
    if (end - load<i32>(marks + 4 * width) != fields - width) break;
    if (width > 1 && end - load<i32>(marks, 4) == fields - 1) break;
    if (hasPrefix(text + start, text + end)) break;
    store<i32>(lines + 4 * count, line);
    line += load<i32>(STATE, BREAKS) + 1;
    start = load<i32>(STATE, NEXT);
    marks += 4 * (width + 1);
  }
  store<i32>(STATE, start, NEXT);
  store<i32>(STATE, line, NEXT_LINE);
  return count;
}

/** Scans the row at `start`. Field `i` then lies between its marks `i` and `i + 1`. It may write 16 marks too many. */
export function nextRow(start: i32, marks: usize): i32 {
  let at = start;
  let mark = marks + 4;
  let breaks = 0;
  store<i32>(marks, at - 1);
  store<i32>(STATE, 1, REGULAR);
  const base = text, separator = i8x16.splat(delimiter);
  for (;;) {
    let stops: i32, delimiters: i32;
    for (;; at += 16) {
      const block = v128.load(base + at);
      delimiters = i8x16.bitmask(i8x16.eq(block, separator));
      if ((stops = stopsIn(block)) != 0) break;
      mark = addMarks(mark, at, delimiters);
    }
    mark = addMarks(mark, at, delimiters & (stops & -stops) - 1);
    at += ctz(stops);
    if (byteAt(at) != QUOTE) break;
    if (!opensField(load<i32>(mark - 4) + 1, at++)) continue;
    for (; at < limit; at++) {
      const inner = stopsIn(v128.load(text + at));
      if (inner == 0) {
        at += 15;
        continue;
      }
      at += ctz(inner);
      if (at >= limit) break;
      if (byteAt(at) == QUOTE) {
        if (byteAt(at + 1) != QUOTE) break;
        at++;
      } else if (byteAt(at) == LF || byteAt(at + 1) != LF) breaks++;
    }
    if (at >= limit) return UNCLOSED;
    for (at++; byteAt(at) == SPACE && delimiter != SPACE; at++) store<i32>(STATE, 0, REGULAR);
    if (byteAt(at) != delimiter && !isLineEnd(byteAt(at))) {
      keepToFirstLine(start);
      return WHOLE;
    }
  }
  store<i32>(mark, at);
  store<i32>(STATE, <i32> (mark - marks) >> 2, FIELDS);
  endRow(at, breaks);
  return WHOLE;
}

export function keepToFirstLine(at: i32): void {
  while (!isLineEnd(byteAt(at))) at++;
  store<i32>(STATE, 0, REGULAR);
  endRow(at, 0);
}

/** A bit for each quote or line end. No two of those share their low four bits, by which they are looked up. */
// @inline
function stopsIn(block: v128): i32 {
  const stops = i8x16(1, 0, QUOTE, 0, 0, 0, 0, 0, 0, 0, LF, 0, 0, CR, 0, 0);
  return i8x16.bitmask(i8x16.eq(block, i8x16.swizzle(stops, v128.and(block, i8x16.splat(15)))));
}

// @inline
function addMarks(mark: usize, at: i32, mask: i32): usize {
  const first = i32x4.splat(at);
  return addEightMarks(addEightMarks(mark, first, mask & 255), i32x4.add(first, i32x4.splat(8)), mask >> 8);
}

/** Writes eight marks and counts only the true ones, so that no branch depends on the lengths of fields. */
// @inline
function addEightMarks(mark: usize, at: v128, mask: i32): usize {
  const low = v128.load(mask << 5, PLACES), high = v128.load(mask << 5, PLACES + 16);
  v128.store(mark, i32x4.add(low, at));
  v128.store(mark, i32x4.add(high, at), 16);
  return mark + (popcnt(mask) << 2);
}

// @inline
function opensField(fieldStart: i32, quote: i32): bool {
  for (let at = quote - 1; at >= fieldStart; at--) if (byteAt(at) != SPACE) return false;
  if (quote > fieldStart) store<i32>(STATE, 0, REGULAR);
  return true;
}

function endRow(at: i32, breaks: i32): void {
  // Python's csv module on Windows ends lines with CR CR LF.
  const size = byteAt(at) == LF ? 1 : byteAt(at + 1) == LF ? 2 : byteAt(at + 1) == CR && byteAt(at + 2) == LF ? 3 : 1;
  store<i32>(STATE, at, END);
  store<i32>(STATE, at + size, NEXT);
  store<i32>(STATE, breaks, BREAKS);
}

function isLineEnd(byte: u8): bool {
  return byte == LF || byte == CR;
}

function byteAt(at: i32): u8 {
  return load<u8>(text + at);
}

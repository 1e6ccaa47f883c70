/** Finds the wanted members of flat JSON objects, and checks the others. At anything nested or repeated it gives up. */
import { Dictionary } from "../texts/dictionary";
import { areEqual } from "../texts/keys";
import { codeOfText } from "./codes";
import { KIND_BITS, LITERAL, MEMBER, NULL, START, TEXT, VALUE } from "./member";
import { afterLiteral, afterSpace, closingQuote, INVALID, NULL_WORD, QUOTE } from "./tokens";

const COMMA: u8 = 0x2c, COLON: u8 = 0x3a, OPEN: u8 = 0x7b, CLOSE: u8 = 0x7d;

// What is known of a name: its column, and the code of the name that came after it last time.
const NAME = 8;
const NEXT = 4;
/** The same for the start of a message, and for any name that has no place yet. */
const BEFORE_FIRST = memory.data(NAME, 8);
const UNPLACED = memory.data(NAME, 8);

let columns = 0;
let features = 0;

export function useColumns(all: i32, ofFeatures: i32): void {
  columns = all;
  features = ofFeatures;
  store<i32>(UNPLACED, all);
}

export function scanMessages(
  text: usize,
  sizes: usize,
  count: i32,
  members: usize,
  names: Dictionary,
  known: usize,
  placed: i32,
): void {
  const stride = MEMBER * (columns + 1);
  memory.fill(members, 0, count * stride);
  for (const last = members + count * stride; members < last; members += stride, sizes += 4) {
    const end = text + load<i32>(sizes);
    const isRead = scanMessage(text, end, members, names, known, placed);
    if (!isRead) memory.fill(members, 0, stride);
    store<i32>(members + MEMBER * columns, <i32> isRead);
    text = end + 1;
  }
}

/** Unwanted members all go to the place after the last column, which spares a branch that is hard to foresee. */
function scanMessage(at: usize, end: usize, members: usize, names: Dictionary, known: usize, placed: i32): bool {
  if (load<u8>(at = afterSpace(at)) != OPEN) return false;
  const unwanted = columns;
  let firstPlace = unwanted;
  let name = BEFORE_FIRST;
  do {
    if (load<u8>(at = afterSpace(at + 1)) != QUOTE) return false;
    const start = at + 1;
    // Senders keep to one order.
    let code = load<i32>(name, NEXT);
    if ((at = code < placed ? quoteAfter(names, code, start) : INVALID) == INVALID) {
      if ((at = closingQuote(start)) == INVALID) return false;
      store<i32>(name, code = codeOfText(names, start, <i32> (at - start)), NEXT);
    }
    name = code < placed ? known + NAME * code : UNPLACED;
    const place = load<i32>(name);
    const member = members + MEMBER * place;
    if ((<i32> (load<i32>(member) != 0) & <i32> (place < unwanted)) != 0) return false;
    firstPlace = min(firstPlace, place);
    if (load<u8>(at = afterSpace(at + 1)) != COLON) return false;
    if ((at = afterValue(afterSpace(at + 1), member)) == INVALID) return false;
  } while (load<u8>(at = afterSpace(at)) == COMMA);
  return firstPlace < features && load<u8>(at) == CLOSE && afterSpace(at + 1) == end;
}

/** The closing quote, if the name that starts here is the one with this code. */
// @inline
function quoteAfter(names: Dictionary, code: i32, start: usize): usize {
  const ends = load<u64>(names.offsets + 4 * code);
  const length = <i32> (ends >> 32) - <i32> ends;
  return areEqual(names.bytes + <i32> ends, start, length) && load<u8>(start + length) == QUOTE
    ? start + length
    : INVALID;
}

// @inline
function afterValue(start: usize, member: usize): usize {
  if (load<u8>(start) == QUOTE) {
    const quote = closingQuote(++start);
    note(member, TEXT, start, quote);
    return quote == INVALID ? INVALID : quote + 1;
  }
  const end = afterLiteral(start, member + VALUE);
  note(member, load<i32>(start) == NULL_WORD ? NULL : LITERAL, start, end);
  return end;
}

// @inline
function note(member: usize, kind: i32, start: usize, end: usize): void {
  store<i32>(member, end - start << KIND_BITS | kind);
  store<usize>(member, start, START);
}

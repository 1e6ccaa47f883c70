/** Finds the wanted members of flat JSON objects, and checks the others. At anything nested or repeated it gives up. */
import { codeOf, Dictionary } from "../texts/dictionary";
import { keyOf } from "../texts/keys";
import { KIND_BITS, LITERAL, MEMBER, NULL, START, TEXT, VALUE } from "./member";
import { afterLiteral, afterSpace, closingQuote, INVALID, NULL_WORD, QUOTE } from "./tokens";

const COMMA: u8 = 0x2c, COLON: u8 = 0x3a, OPEN: u8 = 0x7b, CLOSE: u8 = 0x7d;

export function scanMessages(
  text: usize,
  sizes: usize,
  count: i32,
  members: usize,
  columns: i32,
  features: i32,
  names: Dictionary,
  places: usize,
  placed: i32,
): void {
  const stride = MEMBER * (columns + 1);
  memory.fill(members, 0, count * stride);
  for (const last = members + count * stride; members < last; members += stride, sizes += 4) {
    const end = text + load<i32>(sizes);
    const isRead = scanMessage(text, end, members, columns, features, names, places, placed);
    if (!isRead) memory.fill(members, 0, stride);
    store<i32>(members + MEMBER * columns, <i32> isRead);
    text = end + 1;
  }
}

/** Unwanted members all go to the place after the last column, which spares a branch that is hard to foresee. */
function scanMessage(
  at: usize,
  end: usize,
  members: usize,
  columns: i32,
  features: i32,
  names: Dictionary,
  places: usize,
  placed: i32,
): bool {
  if (load<u8>(at = afterSpace(at)) != OPEN) return false;
  let firstPlace = columns;
  do {
    if (load<u8>(at = afterSpace(at + 1)) != QUOTE) return false;
    const name = at + 1;
    if ((at = closingQuote(name)) == INVALID) return false;
    const length = <i32> (at - name);
    const code = codeOf(names, keyOf(name, length), name, length);
    const place = code < placed ? load<i32>(places + 4 * code) : columns;
    const member = members + MEMBER * place;
    if ((<i32> (load<i32>(member) != 0) & <i32> (place < columns)) != 0) return false;
    firstPlace = min(firstPlace, place);
    if (load<u8>(at = afterSpace(at + 1)) != COLON) return false;
    if ((at = afterValue(afterSpace(at + 1), member)) == INVALID) return false;
  } while (load<u8>(at = afterSpace(at)) == COMMA);
  return firstPlace < features && load<u8>(at) == CLOSE && afterSpace(at + 1) == end;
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

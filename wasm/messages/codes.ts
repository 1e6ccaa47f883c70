/** Turns scanned texts into codes, with a dictionary of distinct texts. */
import { codeOf, Dictionary, NULL_CODE, push } from "../texts/dictionary";
import { keyOf } from "../texts/keys";
import { enterNoted, noteText, TEXTS_AT_ONCE } from "../texts/lookups";
import { KIND, KIND_BITS, LITERAL, START, TEXT } from "./member";

export { clearDictionary, dictionaryOf } from "../texts/dictionary";

// For each member that is a text: its row, and then its code.
const ROWS = memory.data(4 * TEXTS_AT_ONCE, 16);
const CODES = memory.data(4 * TEXTS_AT_ONCE, 16);

/** `count` is at most `TEXTS_AT_ONCE`. */
export function encodeMembers(
  texts: Dictionary,
  members: usize,
  stride: i32,
  count: i32,
  isUnique: bool,
  codes: usize,
): bool {
  memory.fill(codes, <u8> NULL_CODE, 4 * count);
  let noted = 0, literals = 0;
  // No branch on the kind, since which rows have a value cannot be foreseen.
  for (let row = 0; row < count; row++) {
    const kind = load<i32>(members + row * stride) & KIND;
    store<i32>(noted << 2, row, ROWS);
    noted += <i32> (kind == TEXT);
    literals |= <i32> (kind == LITERAL);
  }
  for (let at = 0; at < noted; at++) {
    const member = members + load<i32>(at << 2, ROWS) * stride;
    const start = load<usize>(member, START), length = load<i32>(member) >>> KIND_BITS;
    if (isUnique) store<i32>(at << 2, push(texts, start, length), CODES);
    else noteText(at, start, length);
  }
  if (!isUnique) enterNoted(texts, noted, CODES);
  for (let at = 0; at < noted; at++) store<i32>(codes + 4 * load<i32>(at << 2, ROWS), load<i32>(at << 2, CODES));
  return literals != 0;
}

export function codeOfText(texts: Dictionary, start: usize, length: i32): i32 {
  return codeOf(texts, keyOf(start, length), start, length);
}

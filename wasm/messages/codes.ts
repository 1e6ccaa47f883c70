/** Turns scanned texts into codes, with a dictionary of distinct texts. */
import { codeOf, Dictionary, fetchSlot, push } from "../texts/dictionary";
import { keyOf } from "../texts/keys";
import { KIND, KIND_BITS, LITERAL, START, TEXT, VALUE } from "./member";

export { clearDictionary, dictionaryOf } from "../texts/dictionary";

const NO_CODE = -1;
/** Takes what a pass has fetched, so that the fetch is not optimised away. */
const FETCHED = memory.data(4, 4);

export function encodeMembers(
  texts: Dictionary,
  members: usize,
  stride: i32,
  count: i32,
  isUnique: bool,
  codes: usize,
): bool {
  if (!isUnique) fetchSlots(texts, members, stride, count);
  let hasLiterals = false;
  for (let row = 0; row < count; row++, members += stride) {
    const head = load<i32>(members);
    let code = NO_CODE;
    if ((head & KIND) == TEXT) {
      const start = load<usize>(members, START), length = head >>> KIND_BITS;
      code = isUnique ? push(texts, start, length) : codeOf(texts, load<u64>(members, VALUE), start, length);
    } else if ((head & KIND) == LITERAL) hasLiterals = true;
    store<i32>(codes + 4 * row, code);
  }
  return hasLiterals;
}

/** Notes each text's key. Nothing here waits for a slot, so the processor brings many into the cache at once. */
function fetchSlots(texts: Dictionary, members: usize, stride: i32, count: i32): void {
  let fetched = 0;
  for (const end = members + count * stride; members < end; members += stride) {
    const head = load<i32>(members);
    if ((head & KIND) != TEXT) continue;
    const key = keyOf(load<usize>(members, START), head >>> KIND_BITS);
    store<u64>(members, key, VALUE);
    fetched += load<i32>(texts.keys + 8 * fetchSlot(texts, key));
  }
  store<i32>(FETCHED, fetched);
}

export function codeOfText(texts: Dictionary, start: usize, length: i32): i32 {
  return codeOf(texts, keyOf(start, length), start, length);
}

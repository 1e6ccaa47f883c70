/** Turns scanned texts into codes, with the reader's table of distinct texts. */
import { CODE, codeOf, Column, homeOf, keyOf, push, SLOT } from "../read/column";
import { KIND, KIND_BITS, LITERAL, START, TEXT, VALUE } from "./member";

export { clearColumn, columnOf } from "../read/column";

const NO_CODE = -1;
/** Takes what a pass has fetched, so that the fetch is not optimised away. */
const FETCHED = memory.data(4, 4);

export function encodeMembers(
  column: Column,
  members: usize,
  stride: i32,
  count: i32,
  isUnique: bool,
  codes: usize,
): bool {
  if (!isUnique) fetchSlots(column, members, stride, count);
  let hasLiterals = false;
  for (let row = 0; row < count; row++, members += stride) {
    const head = load<i32>(members);
    let code = NO_CODE;
    if ((head & KIND) == TEXT) {
      const start = load<usize>(members, START), length = head >>> KIND_BITS;
      code = isUnique ? push(column, start, length) : codeOf(column, load<u64>(members, VALUE), start, length);
    } else if ((head & KIND) == LITERAL) hasLiterals = true;
    store<i32>(codes + 4 * row, code);
  }
  return hasLiterals;
}

/** Notes each text's key. Nothing here waits for a slot, so the processor brings many into the cache at once. */
function fetchSlots(column: Column, members: usize, stride: i32, count: i32): void {
  const slots = column.slots, last = column.slotCount - 1;
  let fetched = 0;
  for (const end = members + count * stride; members < end; members += stride) {
    const head = load<i32>(members);
    if ((head & KIND) != TEXT) continue;
    const key = keyOf(load<usize>(members, START), head >>> KIND_BITS);
    store<u64>(members, key, VALUE);
    fetched += load<i32>(slots + (homeOf(key) & last) * SLOT, CODE);
  }
  store<i32>(FETCHED, fetched);
}

export function codeOfText(column: Column, start: usize, length: i32): i32 {
  return codeOf(column, keyOf(start, length), start, length);
}

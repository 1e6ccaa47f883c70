/**
 * Looks up many texts together. Most of the time would go to waiting for memory, so each step of a lookup is first
 * taken in a short loop with no branch on what it finds, in which the processor fetches much at once.
 */
import { codeOf, Dictionary, homeOf } from "./dictionary";
import { areEqual, BLOCK, isHashed, keyOf } from "./keys";

export const TEXTS_AT_ONCE = 512;
/** Fewer texts stay in the cache. */
const LEVELS_WORTH_FETCHING = 1024;

// For each text: its key, and where it is.
const TEXT = 16;
const PLACE = 8;
const TEXTS = memory.data(TEXT * TEXTS_AT_ONCE, 16);
/** What its slot held before any of these texts was added. */
const HELD = memory.data(4 * TEXTS_AT_ONCE, 16);
/** Takes what was fetched, so that the fetch is not optimised away. */
const FETCHED = memory.data(4 * TEXTS_AT_ONCE, 16);

// @inline
export function noteText(at: i32, start: usize, length: i32): void {
  store<u64>(at * TEXT, keyOf(start, length), TEXTS);
  store<u64>(at * TEXT, <u64> length << 32 | start, TEXTS + PLACE);
}

/** Writes the codes of the first `count` noted texts, and adds the new ones in order. */
export function enterNoted(dictionary: Dictionary, count: i32, codes: usize): void {
  fetchSlots(dictionary, count);
  if (dictionary.levels > LEVELS_WORTH_FETCHING) fetchTexts(dictionary, count);
  for (let at = 0; (at = findNoted(dictionary, at, count, codes)) < count; at++) {
    const place = load<u64>(at * TEXT, TEXTS + PLACE);
    store<i32>(codes + 4 * at, codeOf(dictionary, load<u64>(at * TEXT, TEXTS), <usize> place, <i32> (place >> 32)));
  }
}

function fetchSlots(dictionary: Dictionary, count: i32): void {
  const slots = dictionary.slots, bits = dictionary.slotBits;
  for (let at = 0; at < count; at++) store<i32>(at << 2, slots + 4 * homeOf(load<u64>(at * TEXT, TEXTS), bits), HELD);
  for (let at = 0; at < 4 * count; at += 4) store<i32>(at, load<i32>(load<usize>(at, HELD)), HELD);
}

/** Only a hashed key needs its text compared. */
function fetchTexts(dictionary: Dictionary, count: i32): void {
  const keys = dictionary.keys, offsets = dictionary.offsets, bytes = dictionary.bytes;
  let hashed = 0;
  for (let at = 0; at < count; at++) {
    const held = load<i32>(at << 2, HELD);
    store<i32>(hashed << 2, held, FETCHED);
    hashed += i32(isHashed(load<u64>(keys + 8 * held))) & i32(held != 0);
  }
  for (let at = 0; at < 4 * hashed; at += 4) {
    store<i32>(at, load<i32>(offsets + 4 * load<i32>(at, FETCHED) - 4), FETCHED);
  }
  for (let at = 0; at < 4 * hashed; at += 4) {
    const start = bytes + load<i32>(at, FETCHED);
    store<i32>(at, load<u8>(start) + load<u8>(start, 2 * BLOCK - 1), FETCHED);
  }
}

/** Goes on while texts are known and first in their slots. With no call in it, this loop stays tight. */
// @inline
function findNoted(dictionary: Dictionary, at: i32, count: i32, codes: usize): i32 {
  const keys = dictionary.keys, offsets = dictionary.offsets, bytes = dictionary.bytes;
  for (; at < count; at++) {
    const key = load<u64>(at * TEXT, TEXTS);
    const held = load<i32>(at << 2, HELD);
    if (load<u64>(keys + 8 * held) != key) break;
    if (isHashed(key) && !isAt(load<u64>(offsets + 4 * held - 4), bytes, load<u64>(at * TEXT, TEXTS + PLACE))) break;
    store<i32>(codes + 4 * at, held - 1);
  }
  return at;
}

// @inline
function isAt(ends: u64, bytes: usize, place: u64): bool {
  const length = <i32> (place >> 32);
  return <i32> (ends >> 32) - <i32> ends == length && areEqual(bytes + <i32> ends, <usize> place, length);
}

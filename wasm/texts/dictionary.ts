/** Numbers distinct texts in order of first appearance. */
import { areEqual, BLOCK, EMPTY_KEY, isHashed } from "./keys";

export const NULL_CODE = -1;
const FIRST_SLOT_BITS = 5;
const LOW_MIXER: u32 = 0x9e3779b1;
const HIGH_MIXER: u32 = 0x85ebca6b;

/** TypeScript reads the first three words. */
@unmanaged
export class Dictionary {
  levels: i32;
  offsets: usize;
  bytes: usize;
  /** The key of null, and then of each text. Apart from the slots, they lie close together in the cache. */
  keys: usize;
  /** Each holds a code plus one, so a free slot stands for null. */
  slots: usize;
  slotBits: i32;
  /** With so many texts, the slots are too full. */
  mostLevels: i32;
  levelRoom: i32;
  byteRoom: i32;
  isEmptyNull: bool;
}

export function dictionaryOf(isEmptyNull: bool): Dictionary {
  const dictionary = new Dictionary();
  dictionary.isEmptyNull = isEmptyNull;
  dictionary.levelRoom = 15;
  dictionary.offsets = heap.alloc(4 * (dictionary.levelRoom + 1));
  dictionary.keys = heap.alloc(8 * (dictionary.levelRoom + 1));
  store<i32>(dictionary.offsets, 0);
  store<u64>(dictionary.keys, EMPTY_KEY);
  dictionary.bytes = heap.alloc((dictionary.byteRoom = 64) + 2 * BLOCK);
  makeSlots(dictionary, FIRST_SLOT_BITS);
  return dictionary;
}

/** It keeps its room. */
export function clearDictionary(dictionary: Dictionary): void {
  dictionary.levels = 0;
  memory.fill(dictionary.slots, 0, 4 << dictionary.slotBits);
}

export function freeDictionary(dictionary: Dictionary): void {
  heap.free(dictionary.offsets);
  heap.free(dictionary.bytes);
  heap.free(dictionary.keys);
  heap.free(dictionary.slots);
  heap.free(changetype<usize>(dictionary));
}

// @inline
export function homeOf(key: u64, slotBits: i32): i32 {
  const mixed = <u32> key * LOW_MIXER + <u32> (key >> 32) * HIGH_MIXER;
  return (mixed ^ mixed >> 15) * LOW_MIXER >> 32 - slotBits;
}

/** The same for four keys. */
// @inline
export function homesOf(one: v128, other: v128, slotBits: i32): v128 {
  const lows = i32x4.mul(v128.shuffle<i32>(one, other, 0, 2, 4, 6), i32x4.splat(LOW_MIXER));
  const mixed = i32x4.add(lows, i32x4.mul(v128.shuffle<i32>(one, other, 1, 3, 5, 7), i32x4.splat(HIGH_MIXER)));
  return i32x4.shr_u(i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 15)), i32x4.splat(LOW_MIXER)), 32 - slotBits);
}

/** The code of a text, which is added if it is new. */
// @inline
export function codeOf(dictionary: Dictionary, key: u64, start: usize, length: i32): i32 {
  if (length == 0 && dictionary.isEmptyNull) return NULL_CODE;
  const slots = dictionary.slots, last = (1 << dictionary.slotBits) - 1;
  // The first slot is null's, and stays free.
  let index = max(homeOf(key, dictionary.slotBits), 1);
  for (let held: i32; (held = load<i32>(slots + 4 * index)) != 0; index = max(index + 1 & last, 1)) {
    if (load<u64>(dictionary.keys + 8 * held) != key) continue;
    if (!isHashed(key)) return held - 1;
    const ends = load<u64>(dictionary.offsets + 4 * held - 4);
    if (<i32> (ends >> 32) - <i32> ends != length) continue;
    if (areEqual(dictionary.bytes + <i32> ends, start, length)) return held - 1;
  }
  const code = push(dictionary, start, length);
  store<u64>(dictionary.keys + 8 * code, key, 8);
  store<i32>(slots + 4 * index, code + 1);
  if (code >= dictionary.mostLevels) grow(dictionary);
  return code;
}

/** Adds a text without looking for it, so `codeOf` may not find it. */
// @inline
export function push(dictionary: Dictionary, start: usize, length: i32): i32 {
  if (length == 0 && dictionary.isEmptyNull) return NULL_CODE;
  const code = dictionary.levels;
  const used = load<i32>(dictionary.offsets + 4 * code);
  if (code == dictionary.levelRoom || used + length > dictionary.byteRoom) makeRoom(dictionary, used + length);
  const to = dictionary.bytes + used;
  v128.store(to, v128.load(start));
  v128.store(to, v128.load(start, BLOCK), BLOCK);
  for (let at = 2 * BLOCK; at < length; at += BLOCK) v128.store(to + at, v128.load(start + at));
  store<i32>(dictionary.offsets + 4 * code, used + length, 4);
  dictionary.levels = code + 1;
  return code;
}

function makeRoom(dictionary: Dictionary, bytes: i32): void {
  if (bytes > dictionary.byteRoom) {
    dictionary.bytes = heap.realloc(dictionary.bytes, (dictionary.byteRoom = 2 * bytes) + 2 * BLOCK);
  }
  if (dictionary.levels < dictionary.levelRoom) return;
  const room = 2 * (dictionary.levelRoom + 1);
  dictionary.levelRoom = room - 1;
  dictionary.offsets = heap.realloc(dictionary.offsets, 4 * room);
  dictionary.keys = heap.realloc(dictionary.keys, 8 * room);
}

function makeSlots(dictionary: Dictionary, bits: i32): void {
  dictionary.slots = heap.alloc(4 << bits);
  memory.fill(dictionary.slots, 0, 4 << bits);
  dictionary.slotBits = bits;
  // Small tables stay emptier, since in them a collision costs more than the room does.
  dictionary.mostLevels = 1 << bits - (bits < 9 ? 3 : bits < 13 ? 5 : bits < 15 ? 3 : bits < 19 ? 2 : 1);
}

function grow(dictionary: Dictionary): void {
  heap.free(dictionary.slots);
  makeSlots(dictionary, dictionary.slotBits + 2);
  const slots = dictionary.slots, keys = dictionary.keys, bits = dictionary.slotBits, last = (1 << bits) - 1;
  for (let held = 1; held <= dictionary.levels; held++) {
    let index = max(homeOf(load<u64>(keys + 8 * held), bits), 1);
    while (load<i32>(slots + 4 * index) != 0) index = max(index + 1 & last, 1);
    store<i32>(slots + 4 * index, held);
  }
}

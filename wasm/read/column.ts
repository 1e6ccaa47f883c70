/** One column of a batch: its distinct texts in order of first appearance, and a code for each row. */

const NULL_CODE = -1;
/** A text this short is its own key. A longer one has a hash for a key. */
export const SHORT_BYTES = 8;
/** Texts are copied and compared so many bytes at a time, and every buffer has at least as many to spare. */
export const BLOCK = 16;
const MIXER: u64 = 0x9e3779b97f4a7c15;

// A slot of the hash table holds a key, the text's length, and its code plus two, so that 0 means free.
export const SLOT = 16;
export const LENGTH = 8;
export const CODE = 12;
const FIRST_SLOTS = 16;

/** For each short length, the bits of a word that belong to the text. */
const MASKS = memory.data(8 * (SHORT_BYTES + 1), 8);
for (let length = 1; length <= SHORT_BYTES; length++) store<u64>(MASKS + 8 * length, <u64> -1 >> 64 - 8 * length);

/** lib/read/text-column.ts reads the first four words. */
@unmanaged
export class Column {
  levels: i32;
  offsets: usize;
  bytes: usize;
  codes: usize;
  offsetRoom: i32;
  byteRoom: i32;
  rowRoom: i32;
  slots: usize;
  slotCount: i32;
  usedSlots: i32;
  isEmptyNull: bool;
}

export function columnOf(isEmptyNull: bool): Column {
  const column = new Column();
  column.isEmptyNull = isEmptyNull;
  column.offsets = heap.alloc(4 * (column.offsetRoom = 16));
  store<i32>(column.offsets, 0);
  column.bytes = heap.alloc((column.byteRoom = 64) + BLOCK);
  column.codes = heap.alloc(0);
  column.slots = heap.alloc(SLOT * (column.slotCount = FIRST_SLOTS));
  clearColumn(column);
  return column;
}

/** Readies it for the next batch, which will likely need as much room. */
export function clearColumn(column: Column): void {
  column.levels = column.usedSlots = 0;
  memory.fill(column.codes, 0xff, 4 * column.rowRoom);
  memory.fill(column.slots, 0, SLOT * column.slotCount);
}

export function freeColumn(column: Column): void {
  heap.free(column.offsets);
  heap.free(column.bytes);
  heap.free(column.codes);
  heap.free(column.slots);
  heap.free(changetype<usize>(column));
}

/** New rows are null. */
export function reserveRows(column: Column, rows: i32): void {
  column.codes = heap.realloc(column.codes, 4 * rows + 8 * BLOCK);
  memory.fill(column.codes + 4 * column.rowRoom, 0xff, 4 * (rows - column.rowRoom));
  column.rowRoom = rows;
}

export function setField(column: Column, row: i32, start: usize, length: i32): void {
  store<i32>(column.codes + 4 * row, codeOf(column, keyOf(start, length), start, length));
}

// @inline
export function keyOf(start: usize, length: i32): u64 {
  return length <= SHORT_BYTES ? shortKeyOf(start, length) : hashOf(start, length);
}

// @inline
export function shortKeyOf(start: usize, length: i32): u64 {
  return load<u64>(start) & load<u64>(MASKS + 8 * length);
}

// @inline
export function codeOf(column: Column, key: u64, start: usize, length: i32): i32 {
  const last = column.slotCount - 1;
  let index = homeOf(key);
  let slot = column.slots + (index & last) * SLOT;
  for (; load<i32>(slot, CODE) != 0; slot = column.slots + (++index & last) * SLOT) {
    if (load<u64>(slot) != key || load<i32>(slot, LENGTH) != length) continue;
    const code = load<i32>(slot, CODE) - 2;
    if (length <= SHORT_BYTES || areEqual(column.bytes + load<i32>(column.offsets + 4 * code), start, length)) {
      return code;
    }
  }
  return insert(column, slot, key, start, length);
}

// @inline
function hashOf(start: usize, length: i32): u64 {
  let hash = load<u64>(start + length - 8) * MIXER;
  for (let at = 0; at + 8 < length; at += 8) hash = (hash ^ hash >> 29 ^ load<u64>(start + at)) * MIXER;
  return hash;
}

// @inline
export function homeOf(key: u64): i32 {
  return <i32> ((key ^ key >> 29) * MIXER >> 40);
}

// @inline
function areEqual(one: usize, other: usize, length: i32): bool {
  for (let at = 0; at < length; at += BLOCK) {
    const unequal = i8x16.bitmask(i8x16.ne(v128.load(one + at), v128.load(other + at)));
    if (unequal != 0) return at + ctz(unequal) >= length;
  }
  return true;
}

function insert(column: Column, slot: usize, key: u64, start: usize, length: i32): i32 {
  const code = push(column, start, length);
  store<u64>(slot, key);
  store<i32>(slot, length, LENGTH);
  store<i32>(slot, code + 2, CODE);
  // Small tables stay emptier, since in them a collision costs more than the room does.
  if (++column.usedSlots * (column.slotCount < 4096 ? 8 : 2) > column.slotCount) grow(column);
  return code;
}

export function push(column: Column, start: usize, length: i32): i32 {
  if (length == 0 && column.isEmptyNull) return NULL_CODE;
  const code = column.levels++;
  const used = load<i32>(column.offsets + 4 * code);
  if (code + 2 > column.offsetRoom) column.offsets = heap.realloc(column.offsets, 4 * (column.offsetRoom *= 2));
  if (used + length > column.byteRoom) {
    column.bytes = heap.realloc(column.bytes, (column.byteRoom = 2 * (used + length)) + BLOCK);
  }
  const to = column.bytes + used;
  for (let at = 0; at < length; at += BLOCK) v128.store(to + at, v128.load(start + at));
  store<i32>(column.offsets + 4 * code, used + length, 4);
  return code;
}

function grow(column: Column): void {
  const old = column.slots;
  const end = old + SLOT * column.slotCount;
  const last = (column.slotCount *= 2) - 1;
  const slots = column.slots = heap.alloc(SLOT * column.slotCount);
  memory.fill(slots, 0, SLOT * column.slotCount);
  for (let slot = old; slot < end; slot += SLOT) {
    if (load<i32>(slot, CODE) == 0) continue;
    let index = homeOf(load<u64>(slot));
    while (load<i32>(slots + (index & last) * SLOT, CODE) != 0) index++;
    v128.store(slots + (index & last) * SLOT, v128.load(slot));
  }
  heap.free(old);
}

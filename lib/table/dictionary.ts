import { StringsBuilder, viewOf } from "./strings.ts";

/** A string this short is its own key: two words and a length. */
const SHORT_BYTES = 8;
/** For each short length, the bits of the two words that belong to the string. */
const LOW_MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1, -1, -1, -1, -1);
const HIGH_MASKS = Int32Array.of(0, 0, 0, 0, 0, 0xff, 0xffff, 0xffffff, -1);
/** A slot holds the key's two words, its length, and its code plus one. */
const SLOT = 4;

const encoder = new TextEncoder();
const scratch = new Uint8Array(1024);
const scratchView = viewOf(scratch);

/** Numbers distinct byte strings in order of first appearance, without making JavaScript strings of them. */
export class Dictionary {
  readonly strings: StringsBuilder = new StringsBuilder();
  #slots = new Int32Array(SLOT * 64);
  #shift = 32 - 6;
  #used = 0;

  /** The code of these bytes, which are added if they are new. A hot loop passes `size`, as asking a view is slow. */
  codeOf(source: DataView, start: number, end: number, size: number = source.byteLength): number {
    const length = end - start;
    if (length > SHORT_BYTES) return this.#codeOfLong(source, start, end);
    if (start + SHORT_BYTES > size) return this.#codeOfLast(source, start, length);
    const low = source.getInt32(start, true) & LOW_MASKS[length];
    const high = source.getInt32(start + 4, true) & HIGH_MASKS[length];
    const slots = this.#slots;
    let slot = this.#homeOf(low, high);
    for (; slots[slot + 3] !== 0; slot = slot + SLOT & slots.length - 1) {
      if (slots[slot] === low && slots[slot + 1] === high && slots[slot + 2] === length) return slots[slot + 3] - 1;
    }
    return this.#insert(slot, low, high, length, this.strings.push(source, start, end));
  }

  codeOfText(text: string): number {
    if (text.length * 3 + SHORT_BYTES > scratch.length) {
      const bytes = encoder.encode(text);
      return this.codeOf(viewOf(bytes), 0, bytes.length);
    }
    let size = 0;
    while (size < text.length && text.charCodeAt(size) < 0x80) scratch[size] = text.charCodeAt(size++);
    return this.codeOf(scratchView, 0, size < text.length ? encoder.encodeInto(text, scratch).written : size);
  }

  /** A long string's key is a hash of its whole words, and its last four bytes. */
  #codeOfLong(source: DataView, start: number, end: number): number {
    let low = 0;
    for (let at = start; at + 4 <= end; at += 4) {
      low = Math.imul(low ^ low >>> 15 ^ source.getInt32(at, true), 0x2c1b3c6d);
    }
    const high = source.getInt32(end - 4, true);
    const slots = this.#slots;
    let slot = this.#homeOf(low, high);
    for (; slots[slot + 3] !== 0; slot = slot + SLOT & slots.length - 1) {
      const code = slots[slot + 3] - 1;
      const isLikely = slots[slot] === low && slots[slot + 1] === high && slots[slot + 2] === end - start;
      if (isLikely && this.strings.hasWords(code, source, start, end)) return code;
    }
    return this.#insert(slot, low, high, end - start, this.strings.push(source, start, end));
  }

  /** Two whole words cannot be read this near the end of a buffer. */
  #codeOfLast(source: DataView, start: number, length: number): number {
    for (let at = 0; at < length; at++) scratch[at] = source.getUint8(start + at);
    return this.codeOf(scratchView, 0, length);
  }

  #homeOf(low: number, high: number): number {
    const mixed = Math.imul(low, 0x9e3779b1) ^ high;
    return (Math.imul(mixed ^ mixed >>> 15, 0x85ebca6b) >>> this.#shift) * SLOT;
  }

  #insert(slot: number, low: number, high: number, length: number, code: number): number {
    const slots = this.#slots;
    slots[slot] = low;
    slots[slot + 1] = high;
    slots[slot + 2] = length;
    slots[slot + 3] = code + 1;
    if (++this.#used * 2 * SLOT > slots.length) this.#grow();
    return code;
  }

  #grow(): void {
    const old = this.#slots;
    // Small tables grow faster, since in them a collision costs more than the room does.
    const doublings = old.length < 2 ** 14 ? 2 : 1;
    const slots = this.#slots = new Int32Array(old.length << doublings);
    this.#shift -= doublings;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 3] === 0) continue;
      let slot = this.#homeOf(old[from], old[from + 1]);
      while (slots[slot + 3] !== 0) slot = slot + SLOT & slots.length - 1;
      for (let word = 0; word < SLOT; word++) slots[slot + word] = old[from + word];
    }
  }
}

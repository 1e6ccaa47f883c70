import { type Strings, StringsBuilder, viewOf } from "./strings.ts";

const MULTIPLIER = 0x9e3779b1 | 0;
const encoder = new TextEncoder();
const scratch = new Uint8Array(1024);
const scratchView = viewOf(scratch);

/** Numbers distinct byte strings in order of first appearance, without making JavaScript strings of them. */
export class Dictionary extends StringsBuilder {
  /** An open-addressed table of pairs: a hash, then its code plus one. */
  #slots = new Int32Array(2 * 64);
  #shift = 32 - 6;

  /** The code of these bytes, which are added if they are new. */
  codeOf(source: DataView, start: number, end: number): number {
    let hash = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4) hash = stir(hash, source.getInt32(at, true));
    let tail = 0;
    for (; at < end; at++) tail = tail << 8 | source.getUint8(at);
    hash = stir(hash, tail << 8);

    const slots = this.#slots;
    let slot = hash >>> this.#shift << 1;
    for (; slots[slot + 1] !== 0; slot = slot + 2 & slots.length - 1) {
      if (slots[slot] === hash && this.#holds(slots[slot + 1] - 1, source, start, end)) return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = this.push(source, start, end) + 1;
    if (this.length * 4 > slots.length) this.#rehash();
    return this.length - 1;
  }

  codeOfText(text: string): number {
    if (text.length * 3 > scratch.length) return this.#codeOfBytes(encoder.encode(text));
    let size = 0;
    while (size < text.length && text.charCodeAt(size) < 0x80) scratch[size] = text.charCodeAt(size++);
    return this.codeOf(scratchView, 0, size < text.length ? encoder.encodeInto(text, scratch).written : size);
  }

  override finish(): Strings {
    return super.finish(true);
  }

  #codeOfBytes(bytes: Uint8Array): number {
    return this.codeOf(viewOf(bytes), 0, bytes.length);
  }

  #holds(code: number, source: DataView, start: number, end: number): boolean {
    let at = this.offsets[code];
    if (this.offsets[code + 1] - at !== end - start) return false;
    // Stirring is reversible, so strings of one length with one hash and the same whole words have the same tail.
    for (const view = this.view; start + 4 <= end; start += 4, at += 4) {
      if (view.getInt32(at, true) !== source.getInt32(start, true)) return false;
    }
    return true;
  }

  #rehash(): void {
    const old = this.#slots;
    const slots = this.#slots = new Int32Array(old.length * 4);
    this.#shift -= 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] >>> this.#shift << 1;
      while (slots[slot + 1] !== 0) slot = slot + 2 & slots.length - 1;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

function stir(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, MULTIPLIER);
  return product ^ product >>> 15;
}

import { textOf } from "../bytes.ts";

const SLOTS = 1 << 14;
const SLOT_BYTES = 32;

/** Gives the same string for the same short run of bytes. Most cells repeat, and making a string costs far more. */
export class TextCache {
  readonly #texts = new Array<string>(SLOTS).fill("");
  readonly #lengths = new Uint8Array(SLOTS);
  readonly #bytes = new Uint8Array(SLOTS * SLOT_BYTES);

  /** `hash` is any function of the bytes from `start` to `end`. */
  textAt(bytes: Uint8Array, start: number, end: number, hash: number): string {
    const length = end - start;
    if (length > SLOT_BYTES) return textOf(bytes.subarray(start, end));
    const slot = Math.imul(hash, 0x9e3779b1) >>> 18;
    const kept = this.#bytes;
    const base = slot * SLOT_BYTES;
    let same = 0;
    if (this.#lengths[slot] === length) {
      while (same < length && kept[base + same] === bytes[start + same]) same++;
      if (same === length) return this.#texts[slot];
    }
    for (let at = 0; at < length; at++) kept[base + at] = bytes[start + at];
    this.#lengths[slot] = length;
    return this.#texts[slot] = shortText(bytes, start, end);
  }
}

/** For a few ASCII characters this is quicker than a call into the runtime. */
export function shortText(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > SLOT_BYTES) return textOf(bytes.subarray(start, end));
  const codes = new Array<number>(end - start);
  for (let at = start; at < end; at++) {
    if (bytes[at] >= 0x80) return textOf(bytes.subarray(start, end));
    codes[at - start] = bytes[at];
  }
  return String.fromCharCode.apply(null, codes);
}

const LEAD_BYTES = 4;
const HASH_BITS = 16;
/** The first bytes of a byte-order mark and of a no-break space, which hide what follows. */
const HIDING_BYTES = [0xef, 0xc2];

/** A quick test of whether a row begins like one of some words, or is blank. At times it says yes wrongly. */
export class RowPrefixes {
  readonly #known = new Uint8Array(1 << HASH_BITS);
  /** The bytes that stand before and after a row's first word. */
  readonly #isBreak = new Uint8Array(256).fill(1, 0, 0x21);

  constructor(words: readonly string[], delimiter: string) {
    for (const mark of `${delimiter}"_.:-`) this.#isBreak[mark.charCodeAt(0)] = 1;
    for (const word of ["", ...words]) {
      const bytes = new TextEncoder().encode(word);
      this.#known[this.#hash(bytes, 0, bytes.length)] = 1;
    }
  }

  match(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#known[this.#hash(bytes, start, end)] === 1;
  }

  #hash(bytes: Uint8Array, at: number, end: number): number {
    while (at < end && this.#isBreak[bytes[at]] === 1) at++;
    if (HIDING_BYTES.includes(bytes[at])) return 0;
    let lead = 0;
    // Setting bit 5 makes letters lower case.
    for (end = Math.min(end, at + LEAD_BYTES); at < end && this.#isBreak[bytes[at]] === 0; at++) {
      lead = lead << 8 | bytes[at] | 0x20;
    }
    return Math.imul(lead, 0x9e3779b1) >>> 32 - HASH_BITS;
  }
}

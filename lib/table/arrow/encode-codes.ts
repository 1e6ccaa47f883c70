import type { CodeArray, Piece } from "../reshape.ts";
import { codeArrayFor } from "../building/spool.ts";
import { type EncodedNode, NO_NULLS } from "./encode-packed.ts";

/** Encodes a column of codes batch after batch, straight from the narrow arrays in which they were kept. */
export class CodeEncoder {
  #next = 0;
  #left: CodeArray = new Int8Array();

  constructor(readonly pieces: readonly Piece[], readonly levels: number) {}

  next(length: number): EncodedNode {
    // Whole bytes of validity, with nulls for padding.
    const codes = new (codeArrayFor(this.levels))(length + 7 & ~7).fill(-1, length);
    for (let filled = 0; filled < length;) {
      if (this.#left.length === 0) this.#left = codesOf(this.pieces[this.#next++]);
      const part = this.#left.subarray(0, length - filled);
      codes.set(part, filled);
      filled += part.length;
      this.#left = this.#left.subarray(part.length);
    }
    const validity = new Uint8Array(codes.length / 8);
    const present = MOVE_NULLS[codes.BYTES_PER_ELEMENT](new Int32Array(codes.buffer), validity);
    const buffers = [present === length ? NO_NULLS : validity, codes.subarray(0, length)];
    return { length, nullCount: length - present, buffers };
  }
}

function codesOf(piece: Piece): CodeArray {
  return piece.codes?.() ?? piece.load().values as Int32Array;
}

const BIT_COUNTS = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

/**
 * By the width of a code: sets each null to 0 and the bit of every other row, and counts those. They work on whole
 * words, in which a null is a code with its sign bit set.
 */
const MOVE_NULLS: Record<number, (words: Int32Array, bits: Uint8Array) => number> = {
  1(words, bits): number {
    let count = 0;
    for (let at = 0; at < bits.length; at++) {
      const low = words[2 * at] >>> 7 & 0x01010101;
      const high = words[2 * at + 1] >>> 7 & 0x01010101;
      words[2 * at] &= ~Math.imul(low, 0xff);
      words[2 * at + 1] &= ~Math.imul(high, 0xff);
      // The product gathers the eight flags in its top byte.
      count += BIT_COUNTS[bits[at] = ~Math.imul(low | high << 4, 0x01020408) >>> 24];
    }
    return count;
  },
  2(words, bits): number {
    let count = 0;
    for (let at = 0; at < bits.length; at++) {
      let nulls = 0;
      for (let word = 0; word < 4; word++) {
        const signs = words[4 * at + word] >>> 15 & 0x00010001;
        words[4 * at + word] &= ~Math.imul(signs, 0xffff);
        nulls |= signs << 2 * word;
      }
      count += BIT_COUNTS[bits[at] = ~(nulls | nulls >>> 15) & 0xff];
    }
    return count;
  },
  4(words, bits): number {
    let count = 0;
    for (let row = 0; row < words.length; row++) {
      const mask = ~words[row] >> 31;
      words[row] &= mask;
      bits[row >> 3] |= (mask & 1) << (row & 7);
      count -= mask;
    }
    return count;
  },
};

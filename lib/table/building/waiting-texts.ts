import { NULL_CODE, type TextVector } from "../vector.ts";
import { MAX_LEVELS } from "./column-dictionary.ts";

const HASH_BITS = 20;
/** Any part of a text will do for its hash. */
const HASHED_BYTES = 32;

/**
 * Batches of a column that is likely to hold ids, before they are entered in its dictionary. Counting their distinct hashes
 * mostly proves that it would overflow, for a tenth of the work.
 */
export class WaitingTexts {
  readonly #batches: { load(): TextVector; enter(): void }[] = [];
  #rows = 0;
  #counted = 0;
  #hashes?: Uint8Array;
  #distinct = 0;

  /** Returns whether the column surely has too many texts. Then none is waiting any more. */
  add(length: number, load: () => TextVector, enter: () => void): boolean {
    this.#batches.push({ load, enter });
    if ((this.#rows += length) <= MAX_LEVELS) return false;
    this.#hashes ??= new Uint8Array(2 ** HASH_BITS / 8);
    while (this.#counted < this.#batches.length) {
      this.#distinct += markHashes(this.#batches[this.#counted++].load(), this.#hashes);
    }
    if (this.#distinct > MAX_LEVELS) this.#take();
    return this.#distinct > MAX_LEVELS;
  }

  enterAll(): void {
    for (const { enter } of this.#take()) enter();
  }

  #take(): { enter(): void }[] {
    this.#counted = 0;
    return this.#batches.splice(0);
  }
}

/** Sets a bit for each text, and returns how many were not set. */
function markHashes({ values, levels: { bytes, offsets } }: TextVector, bits: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (values[row] === NULL_CODE) continue;
    const end = offsets[values[row] + 1];
    let hash = 0;
    for (let at = Math.max(offsets[values[row]], end - HASHED_BYTES); at < end; at++) {
      hash = Math.imul(hash ^ hash >>> 15 ^ bytes[at], 0x2c1b3c6d);
    }
    const bit = hash >>> 32 - HASH_BITS;
    count += ~bits[bit >> 3] >> (bit & 7) & 1;
    bits[bit >> 3] |= 1 << (bit & 7);
  }
  return count;
}

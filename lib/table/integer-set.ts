import { mix32 } from "../base/random.ts";

/** The slots of so many integers are fetched together, so that their waits for memory overlap. */
const GROUP = 64;

/** Non-zero integers in an open-addressed table. A `Set` takes several times the memory, and stops at 2^24 items. */
export class IntegerSet {
  readonly #slots: Float64Array;
  readonly #homes = new Int32Array(GROUP);
  readonly #fetched = new Float64Array(GROUP);

  constructor(capacity: number) {
    // A page that is first read and then written costs two faults.
    this.#slots = new Float64Array(Math.ceil(capacity * 1.5) + 1).fill(0);
  }

  /** Marks those that it had already, and counts them. Zeros are passed over. */
  addAll(integers: Float64Array, wasKnown: Uint8Array): number {
    let count = 0;
    for (let first = 0; first < integers.length; first += GROUP) {
      const size = Math.min(GROUP, integers.length - first);
      this.#fetch(integers, first, size);
      count += this.#add(integers, first, size, wasKnown);
    }
    return count;
  }

  #fetch(integers: Float64Array, first: number, size: number): void {
    const slots = this.#slots;
    const homes = this.#homes;
    const scale = slots.length / 2 ** 32;
    for (let at = 0; at < size; at++) {
      const integer = integers[first + at];
      homes[at] = mix32((integer | 0) ^ mix32(integer / 2 ** 32 | 0)) * scale;
    }
    for (let at = 0; at < size; at++) this.#fetched[at] = slots[homes[at]];
  }

  #add(integers: Float64Array, first: number, size: number, wasKnown: Uint8Array): number {
    const slots = this.#slots;
    let count = 0;
    for (let at = 0; at < size; at++) {
      const integer = integers[first + at];
      if (integer === 0) continue;
      let slot = this.#homes[at];
      while (slots[slot] !== 0 && slots[slot] !== integer) if (++slot === slots.length) slot = 0;
      if (slots[slot] === integer) count += wasKnown[first + at] = 1;
      else slots[slot] = integer;
    }
    return count;
  }
}

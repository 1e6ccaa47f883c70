import type { Matrix } from "./encoding/matrix.ts";

/** A row goes right if `order` ranks the byte in its `slot` above `threshold`. */
export interface Rule {
  slot: number;
  order: Uint8Array;
  threshold: number;
}

/** A list of a matrix's rows in which each node of a growing tree is one stretch. A split keeps their order. */
export class Partition {
  readonly #spare: Int32Array;

  /** An entry is a row shifted left by `shift` bits, which are the caller's. No node is longer than `longest`. */
  constructor(
    private readonly matrix: Matrix,
    readonly entries: Int32Array,
    private readonly shift: number,
    longest: number,
  ) {
    this.#spare = new Int32Array(longest);
  }

  /** Moves the rows that go left to the front, and returns where the others begin. */
  split(start: number, end: number, { slot, order, threshold }: Rule): number {
    const { entries, shift, matrix: { bytes, width } } = this;
    const spare = this.#spare;
    let left = start;
    let right = 0;
    // Writing to both sides is cheaper than a branch that cannot be predicted.
    for (let at = start; at < end; at++) {
      const entry = entries[at];
      const goesRight = (threshold - order[bytes[(entry >> shift) * width + slot]]) >>> 31;
      entries[left] = entry;
      spare[right] = entry;
      left = left + 1 - goesRight | 0;
      right = right + goesRight | 0;
    }
    if (right > 256) entries.set(spare.subarray(0, right), left);
    else for (let at = 0; at < right; at++) entries[left + at] = spare[at];
    return left;
  }
}

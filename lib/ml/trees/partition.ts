import type { TrainingMatrix } from "./encoding/matrix.ts";

/** The rows of a smaller node are still in the cache from its histograms. */
const CACHED_ROWS = 512;
const BLOCK_ROWS = 1024;

/** A row goes right if `order` ranks the byte in its `slot` above `threshold`. */
export interface Rule {
  slot: number;
  order: Uint8Array;
  threshold: number;
}

/** A list of a matrix's rows in which each node of a growing tree is one stretch. A split keeps their order. */
export class Partition {
  readonly #spare: Int32Array;
  readonly #columns: Uint8Array[];
  readonly #bins = new Uint8Array(BLOCK_ROWS);

  /** An entry is a row shifted left by `shift` bits, which are the caller's. No node is longer than `longest`. */
  constructor(
    private readonly matrix: TrainingMatrix,
    readonly entries: Int32Array,
    private readonly shift: number,
    longest: number,
  ) {
    const { transposed, width } = matrix;
    this.#spare = new Int32Array(longest);
    this.#columns = Array.from({ length: width }, (_, slot) => transposed.subarray(slot * entries.length));
  }

  /** Moves the rows that go left to the front, and returns where the others begin. */
  split(start: number, end: number, rule: Rule): number {
    const { entries } = this;
    const spare = this.#spare;
    let middle = start;
    for (let from = start; from < end; from += BLOCK_ROWS) {
      const count = Math.min(BLOCK_ROWS, end - from);
      // Reading first, in a loop of its own, lets the processor wait for many cache misses at once.
      if (end - start < CACHED_ROWS) this.#readFromRows(from, count, rule.slot);
      else this.#readFromColumn(from, count, this.#columns[rule.slot]);
      middle = this.#deal(from, count, middle, rule);
    }
    if (end - middle >= CACHED_ROWS) entries.set(spare.subarray(0, end - middle), middle);
    else for (let at = middle; at < end; at++) entries[at] = spare[at - middle];
    return middle;
  }

  #readFromRows(from: number, count: number, slot: number): void {
    const { entries, shift, matrix: { bytes, width } } = this;
    const bins = this.#bins;
    for (let at = 0; at < count; at++) bins[at] = bytes[(entries[from + at] >> shift) * width + slot];
  }

  #readFromColumn(from: number, count: number, column: Uint8Array): void {
    const { entries, shift } = this;
    const bins = this.#bins;
    for (let at = 0; at < count; at++) bins[at] = column[entries[from + at | 0] >> shift];
  }

  /** Adds a block's rows to the left side, which ends at `left`, or to the spare list. Returns the new end. */
  #deal(from: number, count: number, left: number, { order, threshold }: Rule): number {
    const { entries } = this;
    const spare = this.#spare;
    const bins = this.#bins;
    // Writing to both sides is cheaper than a branch that cannot be predicted.
    for (let at = 0; at < count; at++) {
      const entry = entries[from + at | 0];
      entries[left] = entry;
      spare[from + at - left | 0] = entry;
      left = left + ((order[bins[at]] - threshold - 1) >>> 31) | 0;
    }
    return left;
  }
}

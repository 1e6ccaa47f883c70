import type { StoredColumn } from "../arrow/stored-column.ts";
import { BATCH_ROWS } from "../arrow/write-file.ts";
import { codeArrayFor } from "../building/spool.ts";
import { tableKernel } from "../kernel.ts";
import type { CodeArray } from "../reshape.ts";
import type { Selection } from "./origin.ts";

/** In a map of levels, one that has no code yet. */
export const UNMET = -2;
/** No stored dictionary has more. */
const MOST_LEVELS = 2 ** 17;
const SPARE_BYTES = 128;

/** Holds the levels of some rows of one batch at a time. */
export class Kernel {
  readonly #memory = tableKernel().memory;
  readonly #loops = tableKernel().loops;
  readonly #validity = this.#allocate(BATCH_ROWS / 8);
  readonly #kept = this.#allocate(BATCH_ROWS / 8);
  readonly #codes = this.#allocate(4 * BATCH_ROWS);
  readonly #levels = this.#allocate(4 * BATCH_ROWS);
  readonly #map = this.#allocate(4 * (MOST_LEVELS + 1));
  #rows = 0;

  /** Takes the selected rows of a column that is stored as codes, reading them straight into its own memory. */
  pickStored(load: (room: (size: number) => Uint8Array) => StoredColumn, hasNulls: boolean, rows: Selection): this {
    const places = hasNulls ? [this.#validity, this.#codes] : [this.#codes];
    const { field, length } = load((size) => new Uint8Array(this.#memory.buffer, places.shift(), size));
    return this.#pick(field.dictionary!.width, hasNulls ? this.#validity : 0, length, rows);
  }

  pickFrom(levels: Int32Array, rows: Selection): this {
    this.#words(this.#codes, levels.length).set(levels);
    return this.#pick(4, 0, levels.length, rows);
  }

  levels(): Int32Array {
    return this.#words(this.#levels, this.#rows).slice();
  }

  /** The levels that `map` lacks, in order of first appearance. It has all below `firstUnmet`, and null before them. */
  unmet(map: Int32Array, firstUnmet: number): Int32Array {
    this.#words(this.#map, map.length).set(map);
    const count = this.#loops.listUnmet(this.#levels, this.#rows, this.#map, firstUnmet, this.#codes);
    return this.#words(this.#codes, count).slice();
  }

  /** The rows as narrow codes below `limit`. Without a map, each level is its own code. */
  codes(map: Int32Array | undefined, limit: number): CodeArray {
    if (map) {
      this.#words(this.#map, map.length).set(map);
      this.#loops.renumber(this.#levels, this.#rows, this.#map);
    }
    const Codes = codeArrayFor(limit);
    if (Codes !== Int32Array) this.#loops.narrow(this.#levels, this.#rows, Codes.BYTES_PER_ELEMENT);
    return new Codes(this.#memory.buffer as ArrayBuffer, this.#levels, this.#rows).slice();
  }

  #pick(width: number, validity: number, length: number, { kept, count }: Selection): this {
    if (kept) new Uint8Array(this.#memory.buffer, this.#kept).set(kept);
    this.#loops.pick(this.#codes, width, validity, kept ? this.#kept : 0, length, this.#levels);
    this.#rows = count;
    return this;
  }

  #allocate(size: number): number {
    return this.#loops.allocate(size + SPARE_BYTES) >>> 0;
  }

  #words(address: number, length: number): Int32Array {
    return new Int32Array(this.#memory.buffer, address, length);
  }
}

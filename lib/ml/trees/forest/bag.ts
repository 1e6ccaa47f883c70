import type { Arena } from "../arena.ts";
import type { Kernel } from "../kernel.ts";

/** An entry of a bag is a row, shifted left past the number of times that it was drawn. */
export const DRAW_BITS = 3;
export const MAX_DRAWS = 2 ** DRAW_BITS - 1;
export const MAX_ROWS = 2 ** (31 - DRAW_BITS);

const CHANCE_BITS = 12;

/** Draws each row a Poisson(1) number of times, which is the bootstrap without its random memory access. */
export class Bootstrap {
  readonly #limits: Int32Array;

  constructor(private readonly kernel: Kernel, arena: Arena) {
    this.#limits = arena.array(Int32Array, MAX_DRAWS);
    for (let draws = 0, chance = Math.exp(-1), below = 0; draws < MAX_DRAWS; chance /= ++draws) {
      this.#limits[draws] = Math.round((below += chance) * 2 ** CHANCE_BITS);
    }
  }

  /** Lists the rows that were drawn, and returns their number, which is never 0. */
  fill(entries: Int32Array, seed: number): number {
    const size = this.kernel.drawBag(entries.byteOffset, entries.length, seed, this.#limits.byteOffset);
    return size > 0 ? size : fillWithAll(entries);
  }
}

export function fillWithAll(entries: Int32Array): number {
  for (let row = 0; row < entries.length; row++) entries[row] = row << DRAW_BITS | 1;
  return entries.length;
}

import { mix32 } from "../../../base/random.ts";

/** An entry of a bag is a row, shifted left past the number of times that it was drawn. */
export const DRAW_BITS = 3;
export const MAX_DRAWS = 2 ** DRAW_BITS - 1;
export const MAX_ROWS = 2 ** (31 - DRAW_BITS);

const CHANCE_BITS = 12;

/** Draws each row a Poisson(1) number of times, which is the bootstrap without its random memory access. */
export class Bootstrap {
  readonly #drawsByChance = new Uint8Array(2 ** CHANCE_BITS);

  constructor() {
    for (let draws = 0, chance = Math.exp(-1), below = 0; draws <= MAX_DRAWS; chance /= ++draws) {
      this.#drawsByChance.fill(draws, Math.round(below * 2 ** CHANCE_BITS));
      below += chance;
    }
  }

  /** Lists the rows that were drawn, and returns their number, which is never 0. */
  fill(entries: Int32Array, seed: number): number {
    const drawsByChance = this.#drawsByChance;
    let size = 0;
    for (let row = 0; row < entries.length; row++) {
      const draws = drawsByChance[mix32(seed + Math.imul(row, 0x9e3779b9) | 0) >>> (32 - CHANCE_BITS)];
      entries[size] = row << DRAW_BITS | draws;
      size += -draws >>> 31;
    }
    return size > 0 ? size : fillWithAll(entries);
  }
}

export function fillWithAll(entries: Int32Array): number {
  for (let row = 0; row < entries.length; row++) entries[row] = row << DRAW_BITS | 1;
  return entries.length;
}

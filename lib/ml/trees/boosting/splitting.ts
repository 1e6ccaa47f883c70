import type { Arena } from "../arena.ts";
import { binsByRank, type Column, thresholdBetween } from "../encoding/columns.ts";
import { HISTOGRAM_LENGTH, type StartedKernel } from "../kernel.ts";
import type { BoostingSettings } from "../settings.ts";

/** The least sum of hessians on either side of a split. */
const MIN_HESSIAN = 1e-3;
/** Up to this many levels, each is tried against the rest. More are sorted, and cut in two. */
const FEW_LEVELS = 4;
/** Sorting levels by their own gradients overfits, so thin levels are left out and the rest are held back. */
const SORTED_LEVELS = { minRows: 10, smoothing: 10, l2: 10 };

export interface Sums {
  readonly gradient: number;
  readonly hessian: number;
}

export interface Split {
  readonly gain: number;
  readonly column: Column;
  readonly threshold: number;
  /** For an unordered column, the bins that go left. */
  readonly group?: Uint8Array;
  readonly left: Sums;
}

/** Finds the split of a leaf that lowers the loss most, to second order. */
export class Splitter {
  readonly #candidates: { column: Column; base: number; bins: Uint8Array }[];
  readonly #keys = new Float64Array(256);
  readonly #sorted: Uint8Array;
  #cells: Float64Array = new Float64Array();
  #total: Sums = { gradient: 0, hessian: 0 };
  #hessianPerRow = 0;
  #best?: Split;

  /** A leaf has a histogram for each of `slots`. */
  constructor(
    private readonly started: StartedKernel,
    arena: Arena,
    private readonly settings: BoostingSettings,
    columns: readonly Column[],
    slots: Int32Array,
  ) {
    this.#sorted = arena.array(Uint8Array, 256);
    this.#candidates = columns.filter(({ slot }) => slots.includes(slot)).map((column) => ({
      column,
      base: slots.indexOf(column.slot) * HISTOGRAM_LENGTH,
      bins: arena.copy(binsByRank(column)),
    }));
  }

  /** Histograms hold no counts: the rows on a side are estimated from its share of the hessians. */
  find(cells: Float64Array, total: Sums, rows: number): Split | undefined {
    this.#cells = cells;
    this.#total = total;
    this.#hessianPerRow = total.hessian / rows;
    this.#best = undefined;
    for (const { column, base, bins } of this.#candidates) {
      if (!column.isUnordered) this.#scan(column, base, bins, bins.length, this.settings.l2);
      else if (bins.length - 1 > FEW_LEVELS) this.#scanSortedLevels(column, base);
      else {for (let bin = 0; bin < bins.length; bin++) {
          this.#scan(column, base, bins.subarray(bin), 1, this.settings.l2);
        }}
    }
    return this.#best;
  }

  #scanSortedLevels(column: Column, base: number): void {
    const cells = this.#cells;
    const keys = this.#keys;
    const sorted = this.#sorted;
    const least = (SORTED_LEVELS.minRows - 0.5) * this.#hessianPerRow;
    let count = 0;
    for (let bin = 0; bin < column.bins; bin++) {
      const hessian = cells[base + 2 * bin + 1];
      if (hessian < least) continue;
      const key = cells[base + 2 * bin] / (hessian + SORTED_LEVELS.smoothing);
      let at = count++;
      for (; at > 0 && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1];
        sorted[at] = sorted[at - 1];
      }
      keys[at] = key;
      sorted[at] = bin;
    }
    // From each end to the middle, so that thin and unseen levels stay with the majority of levels.
    const [half, l2] = [(count + 1) >> 1, this.settings.l2 + SORTED_LEVELS.l2];
    this.#scan(column, base, sorted, half, l2);
    this.#scan(column, base, sorted.subarray(0, count).reverse(), half, l2);
  }

  /** Tries sending the first one, two, ... `count` of `bins` left. */
  #scan(column: Column, base: number, bins: Uint8Array, count: number, l2: number): void {
    const cells = this.#cells;
    const { gradient, hessian } = this.#total;
    const least = Math.max(MIN_HESSIAN, (this.settings.minLeaf - 0.5) * this.#hessianPerRow);
    const unsplit = gradient * gradient / (hessian + this.settings.l2);
    // The margin keeps rounding from passing for a gain.
    const bar = unsplit * (1 + 1e-12) + (this.#best?.gain ?? 0);
    const { kernel, results } = this.started;
    const last = kernel.scanGradients(
      cells.byteOffset + 8 * base,
      bins.byteOffset,
      count,
      gradient,
      hessian,
      least,
      l2,
      bar,
    );
    if (last < 0) return;
    const found = { gain: results[2] - unsplit, column, left: { gradient: results[0], hessian: results[1] } };
    if (column.isUnordered) this.#best = { ...found, threshold: 0, group: bins.slice(0, last + 1) };
    else {
      let next = last + 1;
      while (cells[base + 2 * bins[next] + 1] === 0) next++;
      this.#best = { ...found, threshold: thresholdBetween(last, next, column) };
    }
  }
}

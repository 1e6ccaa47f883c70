/** One value of a byte is kept for missing numbers or unseen levels. */
export const MAX_BINS = 255;

/** A bin also ends once it spans this share of the range, so that a long thin tail is not all one bin. */
const WIDEST_BIN = 1 / 32;
const CELLS = 4096;

/** The rising upper ends of all bins but the last: a bin for each value if they fit, else bins of similar counts. */
export function edgesOf(sorted: Float64Array, bins: number = MAX_BINS): Float64Array {
  let distinct = 0;
  for (let at = 0; at < sorted.length; at++) if (at === 0 || sorted[at] !== sorted[at - 1]) distinct++;
  const highest = sorted[sorted.length - 1];
  const widest = (highest - sorted[0]) * WIDEST_BIN * (MAX_BINS / bins);
  const edges: number[] = [];
  for (let start = 0, at = 1; at < sorted.length && edges.length < bins - 1; at++) {
    if (sorted[at] === sorted[at - 1]) continue;
    distinct--;
    const binsLeft = bins - edges.length;
    const keptForTail = widest < Infinity ? (highest - sorted[at]) / widest : 0;
    const quota = (sorted.length - start) / Math.max(1, binsLeft - keptForTail);
    const isNextFrequent = sorted[at + Math.ceil(quota)] === sorted[at];
    if (distinct < binsLeft || at - start >= quota || isNextFrequent || sorted[at] - sorted[start] > widest) {
      edges.push(between(sorted[at - 1], sorted[at]));
      start = at;
    }
  }
  return new Float64Array(edges);
}

function between(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}

/** Finds a number's bin. An even grid over the edges narrows the search, mostly to a single bin. */
export class Binner {
  /** With infinity after them. */
  readonly #edges: Float64Array;
  readonly #low: number;
  readonly #scale: number;
  /** For each cell of the grid, the number of edges in the cells before it. */
  readonly #firstBins = new Uint8Array(CELLS + 1);

  constructor(edges: Float64Array) {
    const finite = edges.filter(Number.isFinite);
    this.#edges = new Float64Array(edges.length + 1).fill(Infinity);
    this.#edges.set(edges);
    this.#low = finite[0] ?? 0;
    this.#scale = finite.length > 1 ? CELLS / (finite[finite.length - 1] - finite[0]) : 1;
    for (const edge of edges) this.#firstBins[this.#cellOf(edge) + 1]++;
    for (let cell = 0; cell < CELLS; cell++) this.#firstBins[cell + 1] += this.#firstBins[cell];
  }

  /** The number of edges below `value`, which is not NaN. */
  binOf(value: number): number {
    const cell = this.#cellOf(value);
    let low = this.#firstBins[cell];
    let high = this.#firstBins[cell + 1];
    // Whether the cell has one edge or none cannot be predicted, so neither takes a branch.
    if (high - low <= 1) return low + Number(value > this.#edges[low]) | 0;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (value > this.#edges[middle]) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #cellOf(value: number): number {
    const cell = (value - this.#low) * this.#scale;
    if (cell >= CELLS - 1) return CELLS - 1;
    return cell > 0 ? cell | 0 : 0;
  }
}

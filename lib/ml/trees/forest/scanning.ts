import type { Histograms } from "../histograms.ts";
import type { NodeSample } from "./sample.ts";

/** Finds the best split in one histogram after another, by Gini impurity or squared error, and leaves them empty. */
export class Scanner {
  /** The ranks to look at, rising. The caller fills it before each scan. */
  readonly ranks: Uint8Array = new Uint8Array(256);
  column = -1;
  /** The occupied ranks on either side of the best split. */
  low = 0;
  high = 0;
  /** Comparable within one node only. */
  #score = -0.5;
  readonly #left: Float64Array;

  constructor(
    private readonly sample: NodeSample,
    private readonly histograms: Histograms,
    private readonly minLeaf: number,
  ) {
    this.#left = new Float64Array(sample.totals.length);
  }

  reset(): void {
    this.column = -1;
    this.#score = -0.5;
  }

  /** Whether the best split leaves two pure sides, which no other can beat. */
  get isPerfect(): boolean {
    const { isNumeric, lanes, totals, batch } = this.sample;
    if (batch.size === 2) return this.column >= 0;
    return !isNumeric && lanes === 2 && this.#score >= totals[0] * totals[1];
  }

  /** Scans the first `count` ranks of the histogram whose cells begin at `base`. */
  scan(column: number, base: number, binsByRank: Uint8Array, count: number): void {
    if (this.sample.lanes === 2) this.#scanTwoLanes(column, base, binsByRank, count);
    else this.#scanManyLanes(column, base, binsByRank, count);
  }

  /** For two classes, Gini impurity is the squared error of "is of the first class". */
  #scanTwoLanes(column: number, base: number, binsByRank: Uint8Array, count: number): void {
    const { ranks, minLeaf, sample: { totals, isNumeric, batch }, histograms: { cells, stride } } = this;
    const amountInWeight = isNumeric ? 0 : 1;
    const amount = totals[0];
    const weight = totals[1] + amountInWeight * amount;
    let best = this.#score;
    let leftAmount = 0, leftWeight = 0, leftRows = 0, previous = 0;
    for (let at = 0; at < count; at++) {
      const rank = ranks[at];
      const cell = base + Math.imul(binsByRank[rank], stride) | 0;
      const cellAmount = cells[cell];
      const cellWeight = cells[cell + 1 | 0] + amountInWeight * cellAmount;
      if (cellWeight === 0) continue;
      const gap = leftAmount * weight - amount * leftWeight;
      const balance = leftWeight * (weight - leftWeight);
      if (gap * gap > best * balance && (minLeaf === 1 || Math.min(leftRows, batch.size - leftRows) >= minLeaf)) {
        best = gap * gap / balance;
        this.column = column;
        this.low = previous;
        this.high = rank;
      }
      leftAmount += cellAmount;
      leftWeight += cellWeight;
      previous = rank;
      cells[cell] = cells[cell + 1 | 0] = 0;
      if (minLeaf > 1) leftRows += takeCount(cells, cell + 2);
    }
    this.#score = best;
  }

  #scanManyLanes(column: number, base: number, binsByRank: Uint8Array, count: number): void {
    const { ranks, minLeaf, sample: { totals, lanes, batch }, histograms: { cells, stride } } = this;
    const left = this.#left;
    let weight = 0;
    for (let lane = 0; lane < lanes; lane++) {
      left[lane] = 0;
      weight += totals[lane];
    }
    let best = this.#score;
    let leftWeight = 0, leftRows = 0, previous = 0, purity = 0;
    for (let at = 0; at < count; at++) {
      const rank = ranks[at];
      const cell = base + Math.imul(binsByRank[rank], stride) | 0;
      let nextWeight = 0, leftSquares = 0, rightSquares = 0;
      for (let lane = 0; lane < lanes; lane++) {
        const onLeft = left[lane] += cells[cell + lane | 0];
        const onRight = totals[lane] - onLeft;
        cells[cell + lane | 0] = 0;
        nextWeight += onLeft;
        leftSquares += onLeft * onLeft;
        rightSquares += onRight * onRight;
      }
      if (nextWeight === leftWeight) continue;
      const balance = leftWeight * (weight - leftWeight);
      if (purity > best * balance && (minLeaf === 1 || Math.min(leftRows, batch.size - leftRows) >= minLeaf)) {
        best = purity / balance;
        this.column = column;
        this.low = previous;
        this.high = rank;
      }
      leftWeight = nextWeight;
      purity = leftSquares * (weight - leftWeight) + rightSquares * leftWeight;
      previous = rank;
      if (minLeaf > 1) leftRows += takeCount(cells, cell + lanes);
    }
    this.#score = best;
  }
}

function takeCount(cells: Float64Array, at: number): number {
  const count = cells[at];
  cells[at] = 0;
  return count;
}

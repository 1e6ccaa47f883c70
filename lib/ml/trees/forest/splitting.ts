import { mix32 } from "../../../base/random.ts";
import { allRows } from "../../rows.ts";
import { lowestBit } from "../arrays.ts";
import { binsByRank, type Column, naturalOrder, thresholdBetween } from "../encoding/columns.ts";
import type { Matrix } from "../encoding/matrix.ts";
import { addByLane, addCounts, addPairs, GROUP, type Histograms, inWholeGroups, SPAN } from "../histograms.ts";
import type { Rule } from "../partition.ts";
import type { NodeSample } from "./sample.ts";
import { Scanner } from "./scanning.ts";

/** Below this many rows a lane, scanning empty bins costs more than noting which are not empty. */
const SPARSE_ROWS = 96;
/** The histograms that are filled together hold about this many numbers at most. */
const MAX_CELLS = 2 ** 16;

/** Finds a node's best split among a random few of the columns. */
export class Splitter {
  readonly #rule: Rule;
  readonly #scanner: Scanner;
  readonly #histograms: Histograms;
  readonly #slots: Int32Array;
  readonly #orders: Uint8Array[];
  readonly #binsByRank: Uint8Array[];
  /** The columns, with those drawn for this node in front, and where each came from. */
  readonly #deck: Int32Array;
  readonly #drawnFrom: Int32Array;
  /** A bit for each rank that holds a row. */
  readonly #occupied = new Int32Array(8);
  readonly #allRanks = naturalOrder();

  constructor(
    private readonly matrix: Matrix,
    private readonly columns: readonly Column[],
    private readonly sample: NodeSample,
    private readonly tries: number,
    private readonly minLeaf: number,
  ) {
    const span = SPAN * (sample.totals.length + 1);
    const together = inWholeGroups(Math.max(1, Math.min(tries, MAX_CELLS / span)));
    const cells = new Float64Array(together * span);
    this.#histograms = { slots: new Int32Array(together), cells, count: 0, stride: 0 };
    this.#scanner = new Scanner(sample, this.#histograms, minLeaf);
    this.#slots = Int32Array.from(columns, ({ slot }) => slot);
    this.#orders = columns.map(({ order }) => order ?? this.#allRanks);
    this.#binsByRank = columns.map(binsByRank);
    this.#deck = allRows(columns.length);
    this.#drawnFrom = new Int32Array(columns.length);
    this.#rule = { slot: 0, order: this.#allRanks, threshold: 0 };
  }

  /** The split that `find` last found. */
  get rule(): Rule {
    const { column, low, high } = this.#scanner;
    const rule = this.#rule;
    rule.slot = this.#slots[column];
    rule.order = this.#orders[column];
    rule.threshold = thresholdBetween(low, high, this.columns[column]);
    return rule;
  }

  /** The best column for the loaded sample, or -1. If none of those tried can split it, more are drawn. */
  find(seed: number): number {
    const scanner = this.#scanner;
    const deck = this.#deck;
    const isSparse = this.sample.batch.size < SPARSE_ROWS * Math.min(this.sample.lanes, 8);
    this.#histograms.stride = this.sample.lanes + (this.minLeaf > 1 ? 1 : 0);
    scanner.reset();
    let drawn = 0;
    while (drawn < deck.length && (drawn < this.tries ? !scanner.isPerfect : scanner.column < 0)) {
      const wanted = drawn < this.tries ? this.tries - drawn : GROUP;
      const count = isSparse ? 1 : Math.min(wanted, deck.length - drawn, this.#histograms.slots.length);
      for (let at = drawn; at < drawn + count; at++) {
        const chance = mix32(seed + Math.imul(at + 1, 0x9e3779b9) | 0) / 2 ** 32;
        swap(deck, at, this.#drawnFrom[at] = at + (chance * (deck.length - at) | 0));
      }
      if (isSparse) this.#trySparse(deck[drawn]);
      else this.#tryDense(drawn, count);
      drawn += count;
    }
    // With the deck put back, a node's draw depends on its seed alone, and not on how deep other branches went.
    while (drawn-- > 0) swap(deck, drawn, this.#drawnFrom[drawn]);
    return scanner.column;
  }

  #tryDense(first: number, count: number): void {
    const { matrix, sample: { batch, isNumeric } } = this;
    const histograms = this.#histograms;
    const span = SPAN * histograms.stride;
    histograms.count = count;
    for (let at = 0; at < count; at++) histograms.slots[at] = this.#slots[this.#deck[first + at]];
    if (isNumeric) addPairs(histograms, matrix, batch);
    else addByLane(histograms, matrix, batch);
    if (this.minLeaf > 1) addCounts(histograms, matrix, batch);
    this.#scanner.ranks.set(this.#allRanks);
    for (let at = 0; at < count; at++) {
      const column = this.#deck[first + at];
      const bins = this.#binsByRank[column];
      this.#scanner.scan(column, at * span, bins, bins.length);
    }
    histograms.cells.fill(0, count * span, inWholeGroups(count) * span);
  }

  #trySparse(column: number): void {
    const { matrix: { bytes, width }, sample: { isNumeric, batch: { rows, lanes, amounts, weights, size } } } = this;
    const { cells, stride } = this.#histograms;
    const occupied = this.#occupied;
    const slot = this.#slots[column];
    const order = this.#orders[column];
    const isCounted = this.minLeaf > 1;
    let words = 0;
    for (let at = 0; at < size; at++) {
      const bin = bytes[rows[at] * width + slot];
      const rank = order[bin];
      const cell = Math.imul(bin, stride);
      occupied[rank >> 5] |= 1 << rank;
      words |= 1 << (rank >> 5);
      cells[cell + lanes[at] | 0] += amounts[at];
      if (isNumeric) cells[cell + 1] += weights[at];
      if (isCounted) cells[cell + stride - 1]++;
    }
    const { ranks } = this.#scanner;
    let count = 0;
    while (words !== 0) {
      const word = lowestBit(words);
      const bits = occupied[word];
      const rest = occupied[word] = bits & (bits - 1);
      ranks[count++] = word << 5 | lowestBit(bits);
      words &= words - (Math.clz32(rest) >> 5);
    }
    this.#scanner.scan(column, 0, this.#binsByRank[column], count);
  }
}

function swap(items: Int32Array, one: number, other: number): void {
  const held = items[one];
  items[one] = items[other];
  items[other] = held;
}

import { mix32 } from "../../../base/random.ts";
import { allRows } from "../../rows.ts";
import type { Arena } from "../arena.ts";
import { binsByRank, type Column, thresholdBetween } from "../encoding/columns.ts";
import { HISTOGRAM_LENGTH, type Kernel } from "../kernel.ts";
import { DRAW_BITS } from "./bag.ts";
import type { NodeSample } from "./sample.ts";

/** Below this many rows a lane, scanning empty bins costs more than noting which are not empty. */
const SPARSE_ROWS = 96;
/** The histograms that are filled together hold about this many numbers at most. */
const MAX_CELLS = 2 ** 16;
/** Beyond the columns that a node must try, it tries this many at a time. */
const GROUP = 4;

// The words of the best split so far: its column, and the occupied ranks on either side.
const COLUMN = 0;
const LOW = 1;
const HIGH = 2;

/** A column, with the addresses of its tables. */
interface Placed {
  readonly slot: number;
  readonly bins: number;
  readonly order: number;
  readonly binsByRank: number;
}

/** Finds a node's best split among a random few of the columns. */
export class Splitter {
  readonly #placed: Placed[];
  readonly #found: Int32Array;
  /** Of the columns that are tried together. */
  readonly #slots: Int32Array;
  /** The columns, with those drawn for this node in front, and where each came from. */
  readonly #deck: Int32Array;
  readonly #drawnFrom: Int32Array;

  constructor(
    private readonly kernel: Kernel,
    arena: Arena,
    private readonly columns: readonly Column[],
    private readonly sample: NodeSample,
    private readonly tries: number,
    minLeaf: number,
  ) {
    const planes = Math.ceil(sample.labels.length / 2);
    const together = Math.max(GROUP, Math.min(tries, Math.floor(MAX_CELLS / HISTOGRAM_LENGTH / planes)));
    const plane = together * HISTOGRAM_LENGTH;
    const [cells, sums] = [arena.array(Float64Array, (planes + 1) * plane), arena.array(Float64Array, 2 * planes)];
    this.#found = arena.array(Int32Array, 3);
    this.#slots = arena.array(Int32Array, together);
    kernel.useScanner(cells.byteOffset, 8 * plane, planes, minLeaf, sums.byteOffset, this.#found.byteOffset);
    this.#placed = columns.map((column) => ({
      slot: column.slot,
      bins: column.bins,
      order: column.order ? arena.copy(column.order, 256).byteOffset | 0 : 0,
      binsByRank: column.order ? arena.copy(binsByRank(column)).byteOffset | 0 : 0,
    }));
    this.#deck = allRows(columns.length);
    this.#drawnFrom = new Int32Array(columns.length);
  }

  /** Of the split that `find` last found. */
  get threshold(): number {
    const found = this.#found;
    return thresholdBetween(found[LOW], found[HIGH], this.columns[found[COLUMN]]);
  }

  /** Makes that split of `count` entries, and returns how many went left. */
  partition(list: number, count: number): number {
    const { slot, order } = this.#placed[this.#found[COLUMN]];
    return this.kernel.partition(list, count, DRAW_BITS, slot, order, this.threshold, this.sample.spare);
  }

  /** The best column for the loaded sample, or -1. If none of those tried can split it, more are drawn. */
  find(seed: number): number {
    const { kernel, sample, tries } = this;
    const deck = this.#deck, found = this.#found;
    const isSparse = sample.size < SPARSE_ROWS * Math.min(sample.lanes, 8);
    kernel.beginSearch();
    if (isSparse) kernel.stageSparse();
    let drawn = 0;
    while (drawn < deck.length && (drawn < tries ? !kernel.isPerfect() : found[COLUMN] < 0)) {
      const wanted = drawn < tries ? tries - drawn : GROUP;
      const count = isSparse ? 1 : Math.min(wanted, deck.length - drawn, this.#slots.length);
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
    return found[COLUMN];
  }

  #tryDense(first: number, count: number): void {
    for (let at = 0; at < count; at++) this.#slots[at] = this.#placed[this.#deck[first + at]].slot;
    this.kernel.fillDense(this.#slots.byteOffset, count);
    for (let at = 0; at < count; at++) {
      const column = this.#deck[first + at];
      const { binsByRank, bins } = this.#placed[column];
      this.kernel.scanDense(column, at, binsByRank, bins);
    }
  }

  #trySparse(column: number): void {
    const { slot, order, binsByRank, bins } = this.#placed[column];
    this.kernel.trySparse(column, slot, order, binsByRank, bins);
  }
}

function swap(items: Int32Array, one: number, other: number): void {
  const held = items[one];
  items[one] = items[other];
  items[other] = held;
}

import type { Dataset } from "../estimator.ts";
import { checkLayout } from "../training.ts";
import { unpackCoders } from "./encoding/coder.ts";
import { RowEncoder } from "./encoding/matrix.ts";
import { depthsOf, LEAF, type TreeArrays } from "./nodes.ts";

/** A block of rows goes through one tree after another, so that both stay in the cache. */
const BLOCK_BYTES = 2 ** 18;

// The words of an inner node. A child is the position of another inner node, or ~leaf.
const SLOT_AND_THRESHOLD = 0;
const ORDER_START = 1;
const CHILDREN = 2;
const WORDS = 4;

/** Receives the leaves of one tree that `count` rows reach, from the row at position `start`. */
export type LeafVisitor = (tree: number, leaves: Int32Array, start: number, count: number) => void;

/** Takes raw rows to their leaves. */
export class Router {
  readonly #encoder: RowEncoder;
  readonly #nodes: Int32Array;
  readonly #roots: number[] = [];
  #single?: { bytes: Uint8Array; roots: Int32Array; places: Int32Array; moving: Int32Array };

  constructor(private readonly arrays: TreeArrays) {
    const { tests, thresholds, slots, orderStarts } = arrays;
    this.#encoder = new RowEncoder(unpackCoders(arrays));
    const nodes = this.#nodes = new Int32Array((tests.length >> 1) * WORDS);
    const depths = depthsOf(tests);
    const ancestors: number[] = [];
    for (let node = 0, leaves = 0, end = 0; node < tests.length; node++) {
      const depth = depths[node];
      const address = tests[node] === LEAF ? ~leaves++ : end;
      if (depth === 0) this.#roots.push(address);
      else nodes[ancestors[depth - 1] + CHILDREN + (tests[node - 1] === LEAF ? 1 : 0)] = address;
      if (address < 0) continue;
      ancestors[depth] = address;
      nodes[address + SLOT_AND_THRESHOLD] = slots[tests[node] - 1] << 8 | thresholds[node];
      nodes[address + ORDER_START] = orderStarts[tests[node] - 1];
      end += WORDS;
    }
  }

  route(data: Dataset, rows: Int32Array, visit: LeafVisitor): void {
    checkLayout(data, this.arrays.layout);
    const { width } = this.#encoder;
    const blockRows = Math.min(rows.length, Math.ceil(BLOCK_BYTES / (width + 16)));
    const bytes = new Uint8Array(blockRows * width);
    const places = new Int32Array(blockRows);
    const moving = new Int32Array(blockRows);
    for (let start = 0; start < rows.length; start += blockRows) {
      const block = rows.subarray(start, start + blockRows);
      this.#encoder.write(data, block, bytes);
      this.#roots.forEach((root, tree) => {
        this.#descend(bytes, width, block.length, places.fill(root), moving);
        visit(tree, places, start, block.length);
      });
    }
  }

  /** The leaf that one row reaches in each tree. All trees move at once, as rows do in `route`. */
  leavesOf(data: Dataset, row: number): Int32Array {
    checkLayout(data, this.arrays.layout);
    const { bytes, roots, places, moving } = this.#single ??= {
      bytes: new Uint8Array(this.#encoder.width),
      roots: new Int32Array(this.#roots),
      places: new Int32Array(this.#roots.length),
      moving: new Int32Array(this.#roots.length),
    };
    this.#encoder.writeOne(data, row, bytes);
    places.set(roots);
    this.#descend(bytes, 0, roots.length, places, moving);
    return places;
  }

  /** Moves all rows down a level at a time, without branches, so that the processor overlaps their memory reads. */
  #descend(bytes: Uint8Array, width: number, count: number, places: Int32Array, moving: Int32Array): void {
    const nodes = this.#nodes;
    const { orders } = this.arrays;
    let left = 0;
    for (let row = 0; row < count; row++) {
      moving[left] = row;
      left = left + (~places[row] >>> 31) | 0;
    }
    while (left > 0) {
      let kept = 0;
      for (let at = 0; at < left; at++) {
        const row = moving[at];
        const node = places[row];
        const test = nodes[node + SLOT_AND_THRESHOLD];
        const rank = orders[nodes[node + ORDER_START | 0] + bytes[Math.imul(row, width) + (test >> 8) | 0] | 0];
        const child = nodes[node + CHILDREN + (((test & 255) - rank) >>> 31) | 0];
        places[row] = child;
        moving[kept] = row;
        kept = kept + (~child >>> 31) | 0;
      }
      left = kept;
    }
    for (let row = 0; row < count; row++) places[row] = ~places[row];
  }
}

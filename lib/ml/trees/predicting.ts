import type { Dataset } from "../estimator.ts";
import { checkLayout } from "../training.ts";
import { Arena } from "./arena.ts";
import { unpackCoders } from "./encoding/coder.ts";
import { RowEncoder } from "./encoding/matrix.ts";
import { type Kernel, startKernel } from "./kernel.ts";
import { depthsOf, LEAF, type TreeArrays } from "./nodes.ts";

/** A block of rows goes through one tree after another, so that both stay in the cache. */
const BLOCK_BYTES = 2 ** 18;

// The words of an inner node. A child is the address of another, or else 2 × a leaf + 1.
const SLOT_AND_THRESHOLD = 0;
const ORDER = 1;
const LEFT = 2;
const RIGHT = 3;
const WORDS = 4;

/** Receives the leaves of one tree that `count` rows reach, from the row at position `start`. */
export type LeafVisitor = (tree: number, leaves: Int32Array, start: number, count: number) => void;

/** Takes raw rows to their leaves. */
export class Router {
  readonly kernel: Kernel;
  /** The most rows that a visitor gets at once. */
  readonly blockRows: number;
  readonly #encoder: RowEncoder;
  readonly #roots: Int32Array;
  readonly #bytes: Uint8Array;
  readonly #places: Int32Array;

  constructor(private readonly arrays: TreeArrays, arena: Arena = new Arena()) {
    this.kernel = startKernel(arena).kernel;
    this.#encoder = new RowEncoder(unpackCoders(arrays));
    this.#roots = arena.copy(placeNodes(arrays, arena));
    this.blockRows = 4 * Math.ceil(BLOCK_BYTES / 4 / (this.#encoder.width + 16));
    this.#bytes = arena.array(Uint8Array, this.blockRows * Math.max(1, this.#encoder.width));
    this.#places = arena.array(Int32Array, Math.max(this.blockRows, this.#roots.length));
  }

  route(data: Dataset, rows: Int32Array, visit: LeafVisitor): void {
    checkLayout(data, this.arrays.layout);
    for (let start = 0; start < rows.length; start += this.blockRows) {
      const block = rows.subarray(start, start + this.blockRows);
      this.#encoder.write(data, block, this.#bytes);
      for (let tree = 0; tree < this.#roots.length; tree++) {
        this.#descend(tree, block.length, Math.max(1, this.#encoder.width));
        visit(tree, this.#places, start, block.length);
      }
    }
  }

  /** The leaf that one row reaches in each tree. The trees move together, as rows do in `route`. */
  leavesOf(data: Dataset, row: number): Int32Array {
    checkLayout(data, this.arrays.layout);
    this.#encoder.writeOne(data, row, this.#bytes);
    this.#descend(0, this.#roots.length, 0);
    return this.#places.subarray(0, this.#roots.length);
  }

  #descend(tree: number, count: number, width: number): void {
    const root = this.#roots.byteOffset + 4 * tree;
    this.kernel.descend(this.#places.byteOffset, count, root, this.#bytes.byteOffset, width);
  }
}

/** Lays the trees out for the kernel, and returns their roots. */
function placeNodes({ tests, thresholds, slots, orderStarts, orders }: TreeArrays, arena: Arena): Int32Array {
  const nodes = arena.array(Int32Array, (tests.length >> 1) * WORDS);
  const [first, firstOrder, depths] = [nodes.byteOffset, arena.copy(orders).byteOffset, depthsOf(tests)];
  const roots: number[] = [];
  const ancestors: number[] = [];
  for (let node = 0, leaves = 0, end = 0; node < tests.length; node++) {
    const depth = depths[node], column = tests[node] - 1;
    const place = tests[node] === LEAF ? 2 * leaves++ + 1 : first + 4 * end;
    if (depth === 0) roots.push(place);
    else nodes[ancestors[depth - 1] + (tests[node - 1] === LEAF ? RIGHT : LEFT)] = place;
    if (tests[node] === LEAF) continue;
    ancestors[depth] = end;
    nodes[end + SLOT_AND_THRESHOLD] = slots[column] << 8 | thresholds[node];
    nodes[end + ORDER] = firstOrder + orderStarts[column];
    end += WORDS;
  }
  return new Int32Array(roots);
}

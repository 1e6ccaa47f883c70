import { Random } from "../../../base/random.ts";
import type { Steps } from "../../../base/threads/steps.ts";
import { sumOf } from "../../sum.ts";
import { Arena } from "../arena.ts";
import { type Column, naturalOrder } from "../encoding/columns.ts";
import { HISTOGRAM_LENGTH, type Kernel, startKernel } from "../kernel.ts";
import type { BoostingSettings } from "../settings.ts";
import { type Board, BOUND, COMMAND, STEP } from "./board.ts";
import { isWorthSampling } from "./sampling.ts";
import { type Split, Splitter, type Sums } from "./splitting.ts";

/** The most that a leaf changes a class's score, before the learning rate. Near certainty, Newton steps explode. */
const MAX_CLASS_STEP = 20;

export interface TreeNode {
  value: number;
  /** The training rows in a leaf. */
  cover?: number;
  fork?: { column: Column; threshold: number; gain: number; left: TreeNode; right: TreeNode };
}

interface Leaf {
  readonly node: TreeNode;
  readonly depth: number;
  readonly sums: Sums;
  split?: Split;
}

/** Grows a tree by always splitting the leaf that gains most. The shards do all that takes time for each row. */
export class Grower {
  readonly #arena: Arena;
  readonly #kernel: Kernel;
  readonly #splitters: Splitter[];
  readonly #naturalOrder = naturalOrder();
  /** The histograms of each leaf. */
  readonly #cells: Float64Array[] = [];
  readonly #random: Random;
  #leaves: Leaf[] = [];

  constructor(
    private readonly settings: BoostingSettings,
    private readonly board: Board,
    private readonly steps: Steps,
    columns: readonly Column[],
    seed: number,
  ) {
    this.#random = new Random(seed, 1);
    const arena = this.#arena = new Arena(board.memory);
    const started = startKernel(arena, board.matrix);
    this.#kernel = started.kernel;
    this.#splitters = board.slotsByOutput.map((slots) => new Splitter(started, arena, settings, columns, slots));
  }

  /** Starts a round, and returns the validation loss of the trees so far. */
  assess(): number {
    this.#run(STEP.assess);
    return sumOf(this.board.losses);
  }

  /** Grows a tree for one output, and adds it to the scores. */
  grow(output: number): TreeNode {
    const { command, leafValues, maxLeaves, trainingRows } = this.board;
    command[COMMAND.output] = output;
    command[COMMAND.seed] = this.#random.below(2 ** 32);
    this.#run(STEP.beginTree);
    if (!this.settings.exactSplits && isWorthSampling(trainingRows)) this.#run(STEP.sample);
    const root = this.#leafOf(totalOf(this.#fillHistograms(0)), 0);
    const leaves = this.#leaves = [root];
    this.#findSplit(0);
    while (leaves.length < maxLeaves) {
      const gainOf = (at: number): number => leaves[at].split?.gain ?? 0;
      const best = leaves.reduce((best, _, at) => gainOf(at) > gainOf(best) ? at : best, 0);
      const { split } = leaves[best];
      if (!split) break;
      this.#apply(best, split);
    }
    leaves.forEach(({ node }, at) => {
      leafValues[at] = node.value;
      node.cover = this.#rowsIn(at, BOUND.sampled) + this.#rowsIn(at, BOUND.skipped);
    });
    command[COMMAND.newLeaf] = leaves.length;
    this.#run(STEP.finishTree);
    return root.node;
  }

  #apply(at: number, split: Split): void {
    const { command, order, maxLeaves } = this.board;
    const leaves = this.#leaves;
    const { node, depth, sums } = leaves[at];
    const { threshold, gain, left: { gradient, hessian } } = split;
    const column = columnOf(split);
    const added = leaves.length;
    order.set(column.order ?? this.#naturalOrder);
    command[COMMAND.leaf] = at;
    command[COMMAND.newLeaf] = added;
    command[COMMAND.slot] = column.slot;
    command[COMMAND.threshold] = threshold;
    this.#run(STEP.partition);

    leaves[at] = this.#leafOf(split.left, depth + 1);
    leaves[added] = this.#leafOf({ gradient: sums.gradient - gradient, hessian: sums.hessian - hessian }, depth + 1);
    node.fork = { column, threshold, gain, left: leaves[at].node, right: leaves[added].node };
    if (leaves.length === maxLeaves || depth + 1 === this.settings.maxDepth) return;

    // Only the smaller side's rows are read. The other's histograms are what is left of the parent's.
    const [smaller, larger] = this.#rowsIn(at, BOUND.sampled) < this.#rowsIn(added, BOUND.sampled)
      ? [at, added]
      : [added, at];
    const cells = this.#cells;
    if (smaller === at) [cells[at], cells[added]] = [cells[added], cells[at]];
    this.#add(cells[larger], cells[larger], this.#fillHistograms(smaller), -1);
    this.#findSplit(at);
    this.#findSplit(added);
  }

  #leafOf(sums: Sums, depth: number): Leaf {
    const { learningRate, l2 } = this.settings;
    const limit = this.board.examples.classes > 0 ? MAX_CLASS_STEP : Infinity;
    const step = sums.hessian > 0 ? -sums.gradient / (sums.hessian + l2) : 0;
    return { node: { value: learningRate * Math.max(-limit, Math.min(limit, step)) }, depth, sums };
  }

  #findSplit(at: number): void {
    const leaf = this.#leaves[at];
    const rows = this.#rowsIn(at, BOUND.sampled) + this.#rowsIn(at, BOUND.skipped);
    if (rows < 2 * this.settings.minLeaf) return;
    leaf.split = this.#splitters[this.board.command[COMMAND.output]].find(this.#cells[at], leaf.sums, rows);
  }

  #fillHistograms(leaf: number): Float64Array {
    const { command, histograms: [first, ...others] } = this.board;
    command[COMMAND.leaf] = leaf;
    this.#run(STEP.histogram);
    const cells = this.#cells[leaf] ??= this.#arena.array(Float64Array, first.length);
    if (others.length === 0) this.#add(cells, first, first, 0);
    others.forEach((other, at) => this.#add(cells, at === 0 ? first : cells, other, 1));
    return cells;
  }

  #add(to: Float64Array, one: Float64Array, other: Float64Array, sign: number): void {
    this.#kernel.addHistograms(to.byteOffset, one.byteOffset, other.byteOffset, sign, to.length / HISTOGRAM_LENGTH);
  }

  #rowsIn(leaf: number, stretch: number): number {
    const at = leaf * BOUND.words + stretch;
    return this.board.bounds.reduce((rows, bounds) => rows + bounds[at + 1] - bounds[at], 0);
  }

  #run(step: number): void {
    this.board.command[COMMAND.step] = step;
    this.steps.run(this.board.shards);
  }
}

/** A group of levels becomes a column of its own, which ranks them 0 and all others 1. */
function columnOf({ column, group }: Split): Column {
  if (!group) return column;
  const order = new Uint8Array(column.bins).fill(1);
  for (const bin of group) order[bin] = 0;
  return { slot: column.slot, bins: column.bins, order };
}

/** Every histogram holds all of the leaf's rows, so the first will do. */
function totalOf(cells: Float64Array): Sums {
  let [gradient, hessian] = [0, 0];
  for (let at = 0; at < Math.min(HISTOGRAM_LENGTH, cells.length); at += 2) {
    gradient += cells[at];
    hessian += cells[at + 1];
  }
  return { gradient, hessian };
}

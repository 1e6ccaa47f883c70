import { mix32, Random } from "../../../base/random.ts";
import type { Job } from "../../../base/threads/job.ts";
import { Arena } from "../arena.ts";
import type { Column } from "../encoding/columns.ts";
import type { TrainingMatrix } from "../encoding/matrix.ts";
import type { Examples } from "../examples.ts";
import { startKernel } from "../kernel.ts";
import type { ForestSettings } from "../settings.ts";
import { Bootstrap, fillWithAll, MAX_ROWS } from "./bag.ts";
import { NodeSample, SAMPLE_ROWS } from "./sample.ts";
import { Splitter } from "./splitting.ts";
import { type Trees, TreeWriter } from "./trees.ts";

/** How the trees are to grow. */
export interface Plan {
  readonly settings: ForestSettings;
  readonly columns: readonly Column[];
  /** Sorted by class. */
  readonly examples: Examples;
  /** How many columns to try at each node. */
  readonly tries: number;
  readonly seed: number;
  /** For each item of the job, the numbers of its trees. */
  readonly batches: readonly (readonly number[])[];
}

export interface Growing extends Plan {
  /** Holds the matrix and the amounts. */
  readonly memory: WebAssembly.Memory;
  readonly amounts: Float64Array;
  readonly matrix: TrainingMatrix;
}

export const growTrees: Job<Growing, Trees[]> = {
  name: "grow-trees",
  start(input): (batch: number) => Trees[] {
    // A thread that gets no batch takes none of the shared memory.
    let grower: Grower | undefined;
    return (batch) => (grower ??= new Grower(input)).growAll(input.batches[batch]);
  },
};

/** Grows depth first, so that a subtree's rows stay in the cache. A node's seed comes from its path alone. */
export class Grower {
  readonly #bootstrap: Bootstrap;
  readonly #sample: NodeSample;
  readonly #splitter: Splitter;
  /** The rows of a class that are enough to choose a split. */
  readonly #enough: number;

  constructor(private readonly input: Growing) {
    const { settings: { minLeaf, exactSplits }, memory, amounts, matrix, columns, examples, tries } = input;
    const arena = new Arena(memory);
    const { kernel } = startKernel(arena, matrix);
    this.#bootstrap = new Bootstrap(kernel, arena);
    this.#sample = new NodeSample(kernel, arena, examples, amounts);
    this.#splitter = new Splitter(kernel, arena, columns, this.#sample, tries, minLeaf);
    // `minLeaf` is checked on the sample, which must be large enough not to mind.
    this.#enough = exactSplits ? MAX_ROWS : Math.min(MAX_ROWS, Math.max(SAMPLE_ROWS, 64 * minLeaf));
  }

  growAll(trees: readonly number[]): Trees[] {
    this.#sample.findClasses();
    return trees.map((tree) => this.#grow(tree));
  }

  #grow(tree: number): Trees {
    const { bootstrap, maxDepth = Infinity } = this.input.settings;
    const sample = this.#sample;
    const { entries } = sample;
    const random = new Random(this.input.seed, tree);
    const size = bootstrap ? this.#bootstrap.fill(entries, random.below(2 ** 32) | 0) : fillWithAll(entries);
    const writer = new TreeWriter();
    const waiting = [size, 0, random.below(2 ** 32) | 0];
    for (let start = 0; waiting.length > 0;) {
      const seed = waiting.pop()!;
      const depth = waiting.pop()!;
      const end = waiting.pop()!;
      const column = depth < maxDepth ? this.#chooseColumn(start, end, seed) : -1;
      if (column < 0) {
        sample.load(start, end);
        writer.addLeaf(sample.labels, sample.totals, sample.lanes);
        start = end;
        continue;
      }
      writer.addSplit(column, this.#splitter.threshold);
      const middle = start + this.#splitter.partition(sample.addressOf(start), end - start);
      waiting.push(end, depth + 1, mix32(seed ^ 0x5bd1e995) | 0, middle, depth + 1, mix32(seed ^ 0x1b873593) | 0);
    }
    return writer.finish();
  }

  #chooseColumn(start: number, end: number, seed: number): number {
    const sample = this.#sample;
    if (end - start < 2 * this.input.settings.minLeaf || sample.isPure(start, end)) return -1;
    sample.load(start, end, this.#enough, seed);
    const column = this.#splitter.find(seed);
    if (column >= 0 || sample.size === end - start) return column;
    // The few rows that differ may all have been left out of the sample.
    sample.load(start, end);
    return this.#splitter.find(seed);
  }
}

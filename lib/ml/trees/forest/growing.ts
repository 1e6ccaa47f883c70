import { mix32, Random } from "../../../base/random.ts";
import type { Job } from "../../../base/threads/job.ts";
import type { Column } from "../encoding/columns.ts";
import type { TrainingMatrix } from "../encoding/matrix.ts";
import type { Examples } from "../examples.ts";
import { Partition } from "../partition.ts";
import type { ForestSettings } from "../settings.ts";
import { Bootstrap, DRAW_BITS, fillWithAll, MAX_ROWS } from "./bag.ts";
import { NodeSample, SAMPLE_ROWS } from "./sample.ts";
import { Splitter } from "./splitting.ts";
import { type Trees, TreeWriter } from "./trees.ts";

export interface Growing {
  readonly settings: ForestSettings;
  readonly matrix: TrainingMatrix;
  readonly columns: readonly Column[];
  /** Sorted by class. */
  readonly examples: Examples;
  /** How many columns to try at each node. */
  readonly tries: number;
  readonly seed: number;
}

export const growTrees: Job<Growing, Trees> = {
  name: "grow-trees",
  start(input): (tree: number) => Trees {
    const grower = new Grower(input);
    return (tree) => grower.grow(tree);
  },
};

/** Grows depth first, so that a subtree's rows stay in the cache. A node's seed comes from its path alone. */
class Grower {
  readonly #bootstrap = new Bootstrap();
  readonly #partition: Partition;
  readonly #sample: NodeSample;
  readonly #splitter: Splitter;
  /** The rows of a class that are enough to choose a split. */
  readonly #enough: number;

  constructor(private readonly input: Growing) {
    const { settings: { minLeaf, exactSplits }, matrix, columns, examples, tries } = input;
    const entries = new Int32Array(examples.rows.length);
    this.#partition = new Partition(matrix, entries, DRAW_BITS, entries.length);
    this.#sample = new NodeSample(examples, entries);
    this.#splitter = new Splitter(matrix, columns, this.#sample, tries, minLeaf);
    // `minLeaf` is checked on the sample, which must be large enough not to mind.
    this.#enough = exactSplits ? MAX_ROWS : Math.min(MAX_ROWS, Math.max(SAMPLE_ROWS, 64 * minLeaf));
  }

  grow(tree: number): Trees {
    const { bootstrap, maxDepth = Infinity } = this.input.settings;
    const { entries } = this.#partition;
    const sample = this.#sample;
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
        sample.sum(start, end);
        writer.addLeaf(sample.labels, sample.totals, sample.lanes);
        start = end;
        continue;
      }
      const { rule } = this.#splitter;
      writer.addSplit(column, rule.threshold);
      const middle = this.#partition.split(start, end, rule);
      waiting.push(end, depth + 1, mix32(seed ^ 0x5bd1e995) | 0, middle, depth + 1, mix32(seed ^ 0x1b873593) | 0);
    }
    return writer.finish();
  }

  #chooseColumn(start: number, end: number, seed: number): number {
    const sample = this.#sample;
    if (end - start < 2 * this.input.settings.minLeaf || sample.isPure(start, end)) return -1;
    sample.load(start, end, this.#enough, seed);
    const column = this.#splitter.find(seed);
    if (column >= 0 || sample.batch.size === end - start) return column;
    // The few rows that differ may all have been left out of the sample.
    sample.load(start, end, MAX_ROWS, seed);
    return this.#splitter.find(seed);
  }
}

import type { Arena } from "../arena.ts";
import type { TrainingMatrix } from "../encoding/matrix.ts";
import type { Examples } from "../examples.ts";
import { HISTOGRAM_LENGTH } from "../kernel.ts";

/** What every shard is to do next. */
export const STEP = { assess: 0, beginTree: 1, sample: 2, partition: 3, histogram: 4, finishTree: 5 } as const;

/** The words of `Board.command`. */
export const COMMAND = { step: 0, output: 1, leaf: 2, newLeaf: 3, slot: 4, threshold: 5, seed: 6 } as const;

/**
 * A leaf has three stretches of `Board.entries` in each shard, each a start and an end: the rows that the tree learns
 * from, the training rows that its sample skipped, and the validation rows.
 */
export const BOUND = { sampled: 0, skipped: 2, validation: 4, words: 6 } as const;

export interface Problem {
  readonly matrix: TrainingMatrix;
  /** The training examples, and then those for validation. */
  readonly examples: Examples;
  readonly trainingRows: number;
  /** For each output, the slots that its trees may split on. */
  readonly slotsByOutput: readonly Int32Array[];
  readonly maxLeaves: number;
  readonly shards: number;
}

/**
 * All that changes during boosting, on shared memory. The rows are divided into shards, and any thread may take any
 * shard's next step.
 */
export interface Board extends Problem {
  readonly memory: WebAssembly.Memory;
  readonly command: Int32Array;
  /** The order of the rule to partition by. */
  readonly order: Uint8Array;
  readonly leafValues: Float64Array;
  /** For each output, each example's score so far. */
  readonly scores: Float32Array;
  /** Laid out as the scores, from the start of the round. Empty unless there are several outputs. */
  readonly probabilities: Float32Array;
  /** Each training example's gradient and hessian, for the tree that is growing. */
  readonly slopes: Float64Array;
  readonly entries: Int32Array;
  // One for each shard:
  readonly bounds: readonly Int32Array[];
  /** The sums of gradients and of hessians in each bin. */
  readonly histograms: readonly Float64Array[];
  readonly losses: Float64Array;
  /** Sums of the slopes' sizes. */
  readonly gradientSums: Float64Array;
  readonly hessianSums: Float64Array;
}

export function createBoard(problem: Problem, baseline: Float64Array, arena: Arena): Board {
  const { examples, trainingRows, slotsByOutput, maxLeaves, shards } = problem;
  const { labels, values, weights } = examples;
  const rows = examples.rows.length;
  const scores = arena.array(Float32Array, baseline.length * rows);
  baseline.forEach((score, output) => scores.fill(score, output * rows, (output + 1) * rows));
  const slots = slotsByOutput[0].length;
  return {
    ...problem,
    examples: { ...examples, labels: arena.copy(labels), values: arena.copy(values), weights: arena.copy(weights) },
    slotsByOutput: slotsByOutput.map((own) => arena.copy(own)),
    memory: arena.memory,
    command: arena.array(Int32Array, Object.keys(COMMAND).length),
    order: arena.array(Uint8Array, 256),
    leafValues: arena.array(Float64Array, maxLeaves),
    scores,
    probabilities: arena.array(Float32Array, baseline.length > 1 ? scores.length : 0),
    slopes: arena.array(Float64Array, 2 * trainingRows),
    entries: arena.array(Int32Array, rows),
    bounds: Array.from({ length: shards }, () => arena.array(Int32Array, maxLeaves * BOUND.words)),
    histograms: Array.from({ length: shards }, () => arena.array(Float64Array, slots * HISTOGRAM_LENGTH)),
    losses: arena.array(Float64Array, shards),
    gradientSums: arena.array(Float64Array, shards),
    hessianSums: arena.array(Float64Array, shards),
  };
}

import type { Job } from "../../../base/threads/job.ts";
import type { Dataset } from "../../estimator.ts";
import { Arena } from "../arena.ts";
import { Router } from "../predicting.ts";
import { type Counter, counterOf } from "./counting.ts";
import type { Forest, ForestFacts, Votes } from "./votes.ts";

export const ROWS_PER_ITEM = 8192;

/** Predicts as a forest would if it were cut at each of some depths, and walks its trees only once. */
export class Voting {
  readonly #facts: ForestFacts;
  readonly #router: Router;
  readonly #counters: Counter[];

  constructor(forest: Forest, votesByDepth: readonly Votes[]) {
    const arena = new Arena();
    this.#facts = forest.facts;
    this.#router = new Router(forest.arrays, arena);
    const outputs = Math.max(1, forest.facts.classes);
    this.#counters = votesByDepth.map((votes) => counterOf(votes, outputs, this.#router, arena));
  }

  /** Fills an array for each depth. */
  predict(data: Dataset, rows: Int32Array, meansByDepth: readonly Float64Array[]): void {
    const { classes, centre, unit, trees } = this.#facts;
    const outputs = Math.max(1, classes);
    const counters = this.#counters;
    this.#router.route(data, rows, (tree, leaves, start, count) => {
      for (let depth = 0; depth < counters.length; depth++) {
        const { add, sums, width } = counters[depth];
        if (tree === 0) sums.fill(0, 0, count * width);
        add(leaves, count);
        if (tree < trees - 1) continue;
        const means = meansByDepth[depth];
        for (let row = 0, to = start * outputs; row < count; row++) {
          for (let at = 0; at < outputs; at++) means[to++] = centre + unit * sums[row * width + at] / trees;
        }
      }
    });
  }
}

interface Poll extends Forest {
  readonly votesByDepth: readonly Votes[];
  readonly data: Dataset;
  readonly rows: Int32Array;
  /** For each depth, on shared memory. */
  readonly means: readonly Float64Array[];
}

export const voteOnRows: Job<Poll, void> = {
  name: "vote-on-rows",
  start(input): (item: number) => void {
    const { data, rows, means, facts: { classes } } = input;
    const voting = new Voting(input, input.votesByDepth);
    return (item) => {
      const start = item * ROWS_PER_ITEM;
      const own = means.map((all) => all.subarray(start * Math.max(1, classes)));
      voting.predict(data, rows.subarray(start, start + ROWS_PER_ITEM), own);
    };
  },
};

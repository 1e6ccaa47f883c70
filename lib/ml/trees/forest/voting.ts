import type { Job } from "../../../base/threads/job.ts";
import type { Dataset } from "../../estimator.ts";
import { Arena } from "../arena.ts";
import { Router } from "../predicting.ts";
import { type Counter, counterOf } from "./counting.ts";
import { type Forest, type ForestFacts, votesAt } from "./votes.ts";

export const ROWS_PER_ITEM = 8192;

/** Predicts as a forest would if it were cut at each of some depths, and walks its trees only once. */
export class Voting {
  readonly #facts: ForestFacts;
  readonly #router: Router;
  readonly #counters: Counter[];

  constructor(forest: Forest, depths: readonly number[]) {
    const arena = new Arena();
    this.#facts = forest.facts;
    this.#router = new Router(forest.arrays, arena);
    const outputs = Math.max(1, forest.facts.classes);
    this.#counters = depths.map((depth) => counterOf(votesAt(forest, depth), outputs, this.#router, arena));
  }

  predict(data: Dataset, rows: Int32Array): Float64Array[] {
    const { classes, centre, unit, trees } = this.#facts;
    const outputs = Math.max(1, classes);
    const counters = this.#counters;
    const meansByDepth = counters.map(() => new Float64Array(rows.length * outputs));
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
    return meansByDepth;
  }
}

interface Poll extends Forest {
  readonly depths: readonly number[];
  readonly data: Dataset;
  readonly rows: Int32Array;
}

export const voteOnRows: Job<Poll, Float64Array[]> = {
  name: "vote-on-rows",
  start(input): (item: number) => Float64Array[] {
    const voting = new Voting(input, input.depths);
    return (item) => voting.predict(input.data, input.rows.subarray(item * ROWS_PER_ITEM, (item + 1) * ROWS_PER_ITEM));
  },
};

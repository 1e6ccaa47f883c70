import type { Dataset } from "../../estimator.ts";
import type { Job } from "../../../base/threads/job.ts";
import { depthsOf, LEAF, type TreeArrays } from "../nodes.ts";
import { Router } from "../predicting.ts";
import { cutTrees, type Trees } from "./trees.ts";

export const ROWS_PER_ITEM = 8192;

export type ForestFacts = {
  /** 0 for a number target, which is `centre` + `unit` × the mean of the leaves. */
  readonly classes: number;
  readonly centre: number;
  readonly unit: number;
  readonly trees: number;
  readonly maxDepth: number | null;
};

export interface Forest {
  readonly facts: ForestFacts;
  readonly arrays: TreeArrays & Trees;
}

/** Each leaf has a start and an end in `ranges`, and each entry between them adds its vote to the output of its lane. */
interface Votes {
  readonly ranges: Int32Array;
  readonly lanes: Int32Array;
  readonly votes: Float64Array;
}

/** Predicts as a forest would if it were cut at each of some depths, and walks its trees only once. */
export class Voting {
  readonly #facts: ForestFacts;
  readonly #router: Router;
  readonly #votesByDepth: Votes[];

  constructor(forest: Forest, depths: readonly number[]) {
    this.#facts = forest.facts;
    this.#router = new Router(forest.arrays);
    this.#votesByDepth = depths.map((depth) => votesAt(forest, depth));
  }

  predict(data: Dataset, rows: Int32Array): Float64Array[] {
    const { classes, centre, unit, trees } = this.#facts;
    const outputs = Math.max(1, classes);
    const meansByDepth = this.#votesByDepth.map(() => new Float64Array(rows.length * outputs));
    this.#router.route(data, rows, (_tree, leaves, start, count) => {
      this.#votesByDepth.forEach((votes, at) => addVotes(meansByDepth[at], outputs, votes, leaves, start, count));
    });
    for (const means of meansByDepth) {
      for (let at = 0; at < means.length; at++) means[at] = centre + unit * means[at] / trees;
    }
    return meansByDepth;
  }
}

interface Ballot extends Forest {
  readonly depths: readonly number[];
  readonly data: Dataset;
  readonly rows: Int32Array;
}

export const voteOnRows: Job<Ballot, Float64Array[]> = {
  name: "vote-on-rows",
  start(input): (item: number) => Float64Array[] {
    const voting = new Voting(input, input.depths);
    return (item) => voting.predict(input.data, input.rows.subarray(item * ROWS_PER_ITEM, (item + 1) * ROWS_PER_ITEM));
  },
};

/** Gives each leaf the votes of the leaf that it becomes part of when the forest is cut at `depth`. */
function votesAt({ facts: { classes, trees, maxDepth }, arrays }: Forest, depth: number): Votes {
  if (depth >= (maxDepth ?? Infinity)) return votesOf(arrays, classes);
  const cut = votesOf(cutTrees(arrays, classes || 2, trees, depth), classes);
  const { tests, leafSizes } = arrays;
  const depths = depthsOf(tests);
  const ranges = new Int32Array(2 * leafSizes.length);
  for (let node = 0, leaf = 0, cutLeaf = -1; node < tests.length; node++) {
    if (depths[node] === depth || (depths[node] < depth && tests[node] === LEAF)) cutLeaf++;
    if (tests[node] !== LEAF) continue;
    ranges[2 * leaf] = cut.ranges[2 * cutLeaf];
    ranges[2 * leaf++ + 1] = cut.ranges[2 * cutLeaf + 1];
  }
  return { ...cut, ranges };
}

export function votesOf({ leafSizes, lanes, sums }: Trees, classes: number): Votes {
  const ranges = new Int32Array(2 * leafSizes.length);
  const votes = new Float64Array(classes > 0 ? sums.length : leafSizes.length);
  for (let leaf = 0, end = 0; leaf < leafSizes.length; leaf++) {
    const start = ranges[2 * leaf] = end;
    end = ranges[2 * leaf + 1] = start + (classes > 0 ? leafSizes[leaf] : 1);
    if (classes === 0) {
      votes[leaf] = sums[2 * leaf] / sums[2 * leaf + 1];
      continue;
    }
    let weight = 0;
    for (let entry = start; entry < end; entry++) weight += sums[entry];
    for (let entry = start; entry < end; entry++) votes[entry] = sums[entry] / weight;
  }
  return { ranges, votes, lanes: classes > 0 ? new Int32Array(lanes) : new Int32Array(votes.length) };
}

function addVotes(
  means: Float64Array,
  outputs: number,
  { ranges, lanes, votes }: Votes,
  leaves: Int32Array,
  start: number,
  count: number,
): void {
  for (let at = 0; at < count; at++) {
    const line = (start + at) * outputs;
    const end = ranges[2 * leaves[at] + 1];
    for (let entry = ranges[2 * leaves[at]]; entry < end; entry++) means[line + lanes[entry]] += votes[entry];
  }
}

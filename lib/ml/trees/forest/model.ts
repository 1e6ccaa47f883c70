import { QuiverError } from "../../../base/errors.ts";
import type { Dataset, Model, ModelState } from "../../estimator.ts";
import { allRows } from "../../rows.ts";
import { type ImportanceKind, importanceOf } from "../importance.ts";
import type { TreeArrays } from "../nodes.ts";
import { Router } from "../predicting.ts";
import { gainsOf } from "./gains.ts";
import { cutTrees, type Trees } from "./trees.ts";

type ForestFacts = {
  /** 0 for a number target, which is `centre` + `unit` × the mean of the leaves. */
  readonly classes: number;
  readonly centre: number;
  readonly unit: number;
  readonly trees: number;
  readonly maxDepth: number | null;
};

/** Leaf l has the entries from `starts[l]` to `starts[l + 1]`, and each adds its vote to the output of its lane. */
interface Votes {
  readonly starts: Int32Array;
  readonly lanes: Int32Array;
  readonly votes: Float64Array;
}

/** A random forest, or a single tree: the mean of the leaves that a row reaches. */
export class ForestModel implements Model {
  #prepared?: Votes & { readonly router: Router };

  constructor(private readonly facts: ForestFacts, private readonly arrays: TreeArrays & Trees) {}

  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    const { classes, centre, unit, trees } = this.facts;
    const prepared = this.#prepared ??= { ...votesOf(this.arrays, classes), router: new Router(this.arrays) };
    const outputs = Math.max(1, classes);
    const means = new Float64Array(rows.length * outputs);
    prepared.router.route(data, rows, (_tree, leaves, start, count) => {
      addVotes(means, outputs, prepared, leaves, start, count);
    });
    for (let at = 0; at < means.length; at++) means[at] = centre + unit * means[at] / trees;
    return means;
  }

  /** The very forest that a fit with fewer trees or a smaller depth would give, so one fit serves a whole grid. */
  cut(smaller: { readonly trees?: number; readonly maxDepth?: number }): ForestModel {
    const { facts, arrays } = this;
    const { trees = facts.trees, maxDepth = facts.maxDepth } = smaller;
    checkCut("trees", trees, facts.trees);
    if (maxDepth !== null) checkCut("maxDepth", maxDepth, facts.maxDepth ?? Infinity);
    if (trees === facts.trees && maxDepth === facts.maxDepth) return this;
    const kept = cutTrees(arrays, facts.classes || 2, trees, maxDepth ?? Infinity);
    return new ForestModel({ ...facts, trees, maxDepth }, { ...arrays, ...kept });
  }

  importance(kind: ImportanceKind = "gain"): Float64Array {
    return importanceOf(this.arrays, kind, () => gainsOf(this.arrays, this.facts.classes));
  }

  state(): ModelState {
    return { kind: "forest", settings: this.facts, arrays: this.arrays };
  }
}

export function restoreForest({ settings, arrays }: ModelState): ForestModel {
  return new ForestModel(settings as ForestFacts, arrays as TreeArrays & Trees);
}

function checkCut(name: string, wanted: number, grown: number): void {
  if (Number.isInteger(wanted) && wanted >= 1 && wanted <= grown) return;
  throw new QuiverError(`Cannot cut the forest to ${name} ${wanted}: give a whole number from 1 to ${grown}.`);
}

function votesOf({ leafSizes, lanes, sums }: Trees, classes: number): Votes {
  const starts = new Int32Array(leafSizes.length + 1);
  const votes = new Float64Array(classes > 0 ? sums.length : leafSizes.length);
  for (let leaf = 0; leaf < leafSizes.length; leaf++) {
    const start = starts[leaf];
    const end = starts[leaf + 1] = start + (classes > 0 ? leafSizes[leaf] : 1);
    if (classes === 0) {
      votes[leaf] = sums[2 * leaf] / sums[2 * leaf + 1];
      continue;
    }
    let weight = 0;
    for (let entry = start; entry < end; entry++) weight += sums[entry];
    for (let entry = start; entry < end; entry++) votes[entry] = sums[entry] / weight;
  }
  return { starts, votes, lanes: classes > 0 ? new Int32Array(lanes) : new Int32Array(votes.length) };
}

function addVotes(
  means: Float64Array,
  outputs: number,
  { starts, lanes, votes }: Votes,
  leaves: Int32Array,
  start: number,
  count: number,
): void {
  for (let at = 0; at < count; at++) {
    const line = (start + at) * outputs;
    const end = starts[leaves[at] + 1];
    for (let entry = starts[leaves[at]]; entry < end; entry++) means[line + lanes[entry]] += votes[entry];
  }
}

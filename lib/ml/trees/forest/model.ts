import { QuiverError } from "../../../base/errors.ts";
import type { Dataset, Model, ModelState } from "../../estimator.ts";
import { allRows } from "../../rows.ts";
import { type ImportanceKind, importanceOf } from "../importance.ts";
import { shapleyValues } from "../shapley.ts";
import { gainsOf } from "./gains.ts";
import { cutTrees } from "./trees.ts";
import { type Forest, type ForestFacts, votesOf } from "./votes.ts";
import { Voting } from "./voting.ts";

/** A random forest, or a single tree: the mean of the leaves that a row reaches. */
export class ForestModel implements Model {
  #voting?: Voting;

  constructor(readonly facts: ForestFacts, readonly arrays: Forest["arrays"]) {}

  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    const means = new Float64Array(rows.length * Math.max(1, this.facts.classes));
    (this.#voting ??= new Voting(this, [votesOf(this.arrays, this.facts.classes)])).predict(data, rows, [means]);
    return means;
  }

  contributions(data: Dataset, ofRows: Int32Array): Float64Array {
    const { facts: { classes, centre, unit, trees }, arrays } = this;
    const { ranges, lanes, votes } = votesOf(arrays, classes);
    const covers = Float64Array.from(arrays.leafSizes, (_, leaf) => {
      if (classes === 0) return arrays.sums[2 * leaf + 1];
      return arrays.sums[ranges[2 * leaf]] / votes[ranges[2 * leaf]];
    });
    const valueOf = (_tree: number, leaf: number, row: number): number => {
      if (classes === 0) return unit * votes[ranges[2 * leaf]] / trees;
      for (let at = ranges[2 * leaf]; at < ranges[2 * leaf + 1]; at++) {
        if (lanes[at] === ofRows[row]) return votes[at] / trees;
      }
      return 0;
    };
    return shapleyValues({ arrays, covers, valueOf, startOf: () => centre }, data);
  }

  /** The very forest that a fit with fewer trees or a smaller depth would give, so one fit serves a whole grid. */
  cut(smaller: { readonly trees?: number; readonly maxDepth?: number }): ForestModel {
    const { facts, arrays } = this;
    const grownDepth = facts.maxDepth ?? Infinity;
    const { trees = facts.trees, maxDepth = grownDepth } = smaller;
    checkCut("trees", trees, facts.trees);
    checkCut("maxDepth", maxDepth, grownDepth);
    if (trees === facts.trees && maxDepth === grownDepth) return this;
    const kept = cutTrees(arrays, facts.classes || 2, trees, maxDepth);
    return new ForestModel({ ...facts, trees, maxDepth: maxDepth < Infinity ? maxDepth : null }, {
      ...arrays,
      ...kept,
    });
  }

  importance(kind: ImportanceKind = "gain"): Float64Array {
    return importanceOf(this.arrays, kind, () => gainsOf(this.arrays, this.facts.classes));
  }

  state(): ModelState {
    return { kind: "forest", settings: this.facts, arrays: this.arrays };
  }
}

export function restoreForest({ settings, arrays }: ModelState): ForestModel {
  return new ForestModel(settings as ForestFacts, arrays as Forest["arrays"]);
}

export function checkCut(name: string, wanted: number, grown: number): void {
  if (wanted === Math.floor(wanted) && wanted >= 1 && wanted <= grown) return;
  throw new QuiverError(`Cannot cut the forest to ${name} ${wanted}: give a whole number from 1 to ${grown}.`);
}

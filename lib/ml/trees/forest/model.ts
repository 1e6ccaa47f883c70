import { QuiverError } from "../../../base/errors.ts";
import type { Dataset, FitOptions, Model, ModelState } from "../../estimator.ts";
import { allRows } from "../../rows.ts";
import { share, shareDataset } from "../../threads/shared.ts";
import { checkLayout } from "../../training.ts";
import { joined } from "../arrays.ts";
import { type ImportanceKind, importanceOf } from "../importance.ts";
import { startTeam } from "../team.ts";
import { gainsOf } from "./gains.ts";
import { cutTrees } from "./trees.ts";
import { type Forest, type ForestFacts, ROWS_PER_ITEM, voteOnRows, Voting } from "./voting.ts";

/** Walking a row down a tree costs about as much as training on this many of its features. */
const WALK_COST = 10;

/** A random forest, or a single tree: the mean of the leaves that a row reaches. */
export class ForestModel implements Model {
  #voting?: Voting;

  constructor(readonly facts: ForestFacts, readonly arrays: Forest["arrays"]) {}

  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    return (this.#voting ??= new Voting(this, [Infinity])).predict(data, rows)[0];
  }

  /** What `cut({ maxDepth }).predict` gives for each depth, from one walk of the trees and on several threads. */
  async predictAtDepths(
    depths: readonly number[],
    source: Dataset,
    options: Pick<FitOptions, "rows" | "threads"> = {},
  ): Promise<Float64Array[]> {
    const { facts, arrays } = this;
    const { rows = allRows(source.rows) } = options;
    checkLayout(source, arrays.layout);
    for (const depth of depths) checkCut("maxDepth", depth, facts.maxDepth ?? Infinity);
    using team = startTeam(rows.length * facts.trees * WALK_COST, options);
    const input = { facts, arrays, depths, data: team.size > 1 ? shareDataset(source) : source, rows: share(rows) };
    const parts = await team.map(voteOnRows, input, Math.ceil(rows.length / ROWS_PER_ITEM));
    return depths.map((_, at) => joined(parts.map((part) => part[at]), new Float64Array()));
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

function checkCut(name: string, wanted: number, grown: number): void {
  if (wanted === Math.floor(wanted) && wanted >= 1 && wanted <= grown) return;
  throw new QuiverError(`Cannot cut the forest to ${name} ${wanted}: give a whole number from 1 to ${grown}.`);
}

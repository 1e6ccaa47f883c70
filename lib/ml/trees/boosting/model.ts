import { QuiverError } from "../../../base/errors.ts";
import type { Dataset, Model, ModelState } from "../../estimator.ts";
import { allRows } from "../../rows.ts";
import { softmax } from "../../softmax.ts";
import { type ImportanceKind, importanceOf } from "../importance.ts";
import type { TreeArrays } from "../nodes.ts";
import { Router } from "../predicting.ts";
import { shapleyValues } from "../shapley.ts";
import type { BoostedTrees } from "./flatten.ts";

type BoostingFacts = {
  /** 0 for a number target, which is `centre` + `unit` × the score. */
  readonly classes: number;
  readonly centre: number;
  readonly unit: number;
  readonly rounds: number;
};

type BoostingArrays = TreeArrays & BoostedTrees & {
  /** Each output's score before the first tree. The trees take turns to add to the outputs. */
  readonly baseline: Float64Array;
};

export class BoostingModel implements Model {
  #router?: Router;

  constructor(private readonly facts: BoostingFacts, private readonly arrays: BoostingArrays) {}

  /** The rounds that were kept: with early stopping, those up to the lowest validation loss. */
  get rounds(): number {
    return this.facts.rounds;
  }

  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    const { facts: { classes, centre, unit }, arrays: { baseline, leafValues } } = this;
    const width = Math.max(1, classes);
    // Of two classes only the second has a score, and the first's stays 0.
    const first = width - baseline.length;
    const scores = new Float64Array(rows.length * width);
    for (let line = 0; line < scores.length; line += width) {
      for (let output = 0; output < baseline.length; output++) scores[line + first + output] = baseline[output];
    }
    (this.#router ??= new Router(this.arrays)).route(data, rows, (tree, leaves, start, count) => {
      const output = first + tree % baseline.length;
      for (let at = 0; at < count; at++) scores[(start + at) * width + output] += leafValues[leaves[at]];
    });
    for (let line = 0; line < scores.length; line += width) {
      if (classes > 0) softmax(scores, line, classes);
      else scores[line] = centre + unit * scores[line];
    }
    return scores;
  }

  contributions(data: Dataset, ofRows: Int32Array): Float64Array {
    const { facts: { classes, centre, unit }, arrays } = this;
    const { baseline, leafValues, covers } = arrays;
    if (!covers) {
      throw new QuiverError("This boosting model was saved without what contributions need. Train it again.");
    }
    const outputOf = (row: number): number => classes > 2 ? ofRows[row] : 0;
    const scaleOf = (row: number): number => classes === 2 && ofRows[row] === 0 ? -1 : unit;
    return shapleyValues({
      arrays,
      covers,
      valueOf: (tree, leaf, row) => tree % baseline.length === outputOf(row) ? scaleOf(row) * leafValues[leaf] : 0,
      startOf: (row) => centre + scaleOf(row) * baseline[outputOf(row)],
    }, data);
  }

  importance(kind: ImportanceKind = "gain"): Float64Array {
    return importanceOf(this.arrays, kind, () => this.arrays.gains);
  }

  state(): ModelState {
    return { kind: "boosting", settings: this.facts, arrays: this.arrays };
  }
}

export function restoreBoosting({ settings, arrays }: ModelState): BoostingModel {
  return new BoostingModel(settings as BoostingFacts, arrays as BoostingArrays);
}

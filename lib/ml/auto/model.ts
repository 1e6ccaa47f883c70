import type { Dataset, Model, ModelState } from "../estimator.ts";
import { restoreLinear } from "../linear/model.ts";
import { nested, unnested } from "../nesting.ts";
import { allRows, subset } from "../rows.ts";
import { softmax } from "../softmax.ts";
import { checkLayout } from "../training.ts";
import { type ImportanceKind, importanceOf } from "../trees/importance.ts";
import type { AdditiveTrees } from "../trees/levelwise/fit.ts";
import { TreeScorer } from "../trees/levelwise/scoring.ts";
import { shapleyValues } from "../trees/shapley.ts";
import { clipped, type ClippedLinear, linearScores } from "./linear.ts";
import { Cells, keysOf, type Source } from "./statistics/cells.ts";
import type { Inputs } from "./statistics/screening.ts";
import { StatisticsTable } from "./statistics/table.ts";

/** Rows are predicted this many at a time, so that their statistics take little memory. */
const BLOCK_ROWS = 32_768;
const PARTS_PER_FOLD = 2;

export interface Blend {
  /** 0 for a number label. */
  readonly classes: number;
  readonly layout: Int32Array;
  readonly parts: readonly { readonly share: number; readonly inputs: Inputs; readonly arrays: AdditiveTrees }[];
  /** By the source's positions, joined with commas. */
  readonly tables: ReadonlyMap<string, StatisticsTable>;
  readonly linear?: ClippedLinear & { readonly share: number };
}

type BlendFacts = {
  readonly classes: number;
  readonly parts: { share: number; inputs: Inputs }[];
  readonly tables: { source: string; width: number }[];
  readonly linear: { share: number; link: string } | null;
};

/** A weighted sum of the scores of several sets of trees and of a linear model. */
export class BlendModel implements Model {
  readonly #scorers: TreeScorer[] = [];
  readonly #tables: readonly { readonly source: Source; readonly table: StatisticsTable }[];
  /** For each part, the positions of its sources in `#tables`. */
  readonly #tablesOfPart: readonly number[][];

  constructor(readonly blend: Blend) {
    const names = [...blend.tables.keys()];
    this.#tables = [...blend.tables].map(([name, table]) => ({ source: name.split(",").map(Number), table }));
    this.#tablesOfPart = blend.parts.map(({ inputs }) => inputs.sources.map((source) => names.indexOf(source.join())));
  }

  *warmUp(): Generator<void> {
    for (const part of this.blend.parts.keys()) yield void this.#scorerOf(part);
  }

  predict(data: Dataset, rows?: Int32Array): Float64Array {
    const { classes, layout } = this.blend;
    checkLayout(data, layout);
    if (!rows && data.rows <= BLOCK_ROWS) return outputsOf(this.#scoresOf(data), classes);
    rows ??= allRows(data.rows);
    const outputs = classes > 2 ? classes : 1;
    const scores = new Float64Array(rows.length * outputs);
    for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
      scores.set(this.#scoresOf(subset(data, rows.subarray(start, start + BLOCK_ROWS))), start * outputs);
    }
    return outputsOf(scores, classes);
  }

  /** The first fold's trees stand for those of all. */
  lighter(): BlendModel {
    const { parts } = this.blend;
    const first = parts.slice(0, PARTS_PER_FOLD);
    const sources = new Set(first.flatMap(({ inputs }) => inputs.sources.map((source) => source.join())));
    return new BlendModel({
      ...this.blend,
      parts: first.map((part) => ({ ...part, share: part.share * parts.length / first.length })),
      tables: new Map([...this.blend.tables].filter(([source]) => sources.has(source))),
    });
  }

  /** A cross gives its contribution to its features in equal parts. */
  contributions(data: Dataset, ofRows: Int32Array): Float64Array {
    const { classes, layout, parts, linear } = this.blend;
    checkLayout(data, layout);
    const stride = layout.length + 1;
    const sums =
      linear?.model.contributions(clipped(data, linear.limits), ofRows).map((value) => linear.share * value) ??
        new Float64Array(data.rows * stride);
    const outputs = classes > 2 ? classes : 1;
    const outputOfRow = classes > 2 ? ofRows : new Int32Array(data.rows);
    this.#inputsOf(data).forEach((features, part) => {
      const { share, inputs, arrays } = parts[part];
      const values = shapleyValues({
        arrays,
        covers: arrays.covers,
        valueOf: (_tree, leaf, row) => arrays.leafValues[leaf * outputs + outputOfRow[row]],
        startOf: (row) => arrays.baseline[outputOfRow[row]],
      }, features);
      const owners = [...this.#ownersOf(inputs), [layout.length]];
      values.forEach((value, at) => {
        const [row, owner] = [Math.floor(at / owners.length), owners[at % owners.length]];
        const sign = classes === 2 && ofRows[row] === 0 ? -1 : 1;
        for (const feature of owner) sums[row * stride + feature] += sign * share * value / owner.length;
      });
    });
    return sums;
  }

  /** Of its trees. A cross gives its worth to its features in equal parts. */
  importance(kind: ImportanceKind = "gain"): Float64Array {
    const { layout, parts } = this.blend;
    const sums = new Float64Array(layout.length);
    const total = parts.reduce((sum, { share }) => sum + share, 0);
    for (const { share, inputs, arrays } of parts) {
      const worth = kind === "gain" ? arrays.featureGains : importanceOf(arrays, kind, () => []);
      this.#ownersOf(inputs).forEach((source, at) => {
        for (const feature of source) sums[feature] += share / total * worth[at] / source.length;
      });
    }
    return sums;
  }

  state(): ModelState {
    const { classes, layout, parts, tables, linear } = this.blend;
    const settings: BlendFacts = {
      classes,
      parts: parts.map(({ share, inputs }) => ({ share, inputs })),
      tables: [...tables].map(([source, { width }]) => ({ source, width })),
      linear: linear ? { share: linear.share, link: linear.model.link } : null,
    };
    const arrays = Object.assign(
      { layout },
      ...parts.map(({ arrays }, at) => nested(`part${at}`, arrays)),
      ...[...tables].map(([source, { cells, values }]) => nested(`table${source}`, { keys: cells.keys, values })),
      linear && { limits: linear.limits, ...nested("linear", linear.model.state().arrays) },
    );
    return { kind: "blend", settings, arrays };
  }

  #scorerOf(part: number): TreeScorer {
    return this.#scorers[part] ??= new TreeScorer(this.blend.parts[part].arrays);
  }

  #scoresOf(data: Dataset): Float64Array {
    const { classes, parts, linear } = this.blend;
    const [rows, scores] = [allRows(data.rows), new Float64Array(data.rows * (classes > 2 ? classes : 1))];
    this.#inputsOf(data).forEach((inputs, at) => this.#scorerOf(at).add(inputs, rows, parts[at].share, scores));
    if (linear) linearScores(linear, data).forEach((score, at) => scores[at] += linear.share * score);
    return scores;
  }

  /** The features that each part's trees read. */
  #inputsOf(data: Dataset): Dataset[] {
    const rows = allRows(data.rows);
    const statistics = this.#tables.map(({ source, table }) => table.lookUp(keysOf(data, source, rows)));
    return this.blend.parts.map(({ inputs }, part) => {
      const features = inputs.plain.map((at) => data.features[at]);
      for (const table of this.#tablesOfPart[part]) features.push(...statistics[table]);
      return { rows: data.rows, features };
    });
  }

  /** For each of those features, the ones that it was made from. */
  #ownersOf({ plain, sources }: Inputs): Source[] {
    const widthOf = (source: Source): number => this.blend.tables.get(source.join())!.width;
    return [
      ...plain.map((at) => [at]),
      ...sources.flatMap((source) => new Array<Source>(widthOf(source)).fill(source)),
    ];
  }
}

/** Turns scores into what `Model.predict` gives. `classes` is 0 for a number. */
export function outputsOf(scores: Float64Array, classes: number): Float64Array {
  if (classes === 0) return scores;
  const outputs = classes > 2 ? scores.slice() : new Float64Array(2 * scores.length);
  if (classes <= 2) scores.forEach((score, row) => outputs[2 * row + 1] = score);
  for (let line = 0; line < outputs.length; line += classes) softmax(outputs, line, classes);
  return outputs;
}

export function restoreBlend({ settings, arrays }: ModelState): BlendModel {
  const { classes, parts, tables, linear } = settings as BlendFacts;
  return new BlendModel({
    classes,
    layout: arrays.layout as Int32Array,
    parts: parts.map((part, at) => ({ ...part, arrays: unnested(`part${at}`, arrays) as AdditiveTrees })),
    tables: new Map(tables.map(({ source, width }) => {
      const { keys, values } = unnested(`table${source}`, arrays);
      return [source, new StatisticsTable(new Cells(keys as Int32Array), width, values as Float32Array)];
    })),
    linear: linear
      ? {
        share: linear.share,
        limits: arrays.limits as Float64Array,
        model: restoreLinear({ kind: "linear", settings: linear, arrays: unnested("linear", arrays) }),
      }
      : undefined,
  });
}

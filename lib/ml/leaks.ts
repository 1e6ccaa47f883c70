import type { Dataset, Target } from "./estimator.ts";
import { dot } from "./linear/vectors.ts";
import { allRows, sampleRows } from "./rows.ts";
import { shuffledFolds } from "./splits.ts";
import { decisionTree, forest } from "./trees/estimators.ts";

const SAMPLE_ROWS = 4000;
/** With fewer rows, or fewer outside the commonest class, a perfect score may be luck. */
const FEWEST = { rows: 60, minority: 20 };
/** The share of the label's variance that a tree, or a sum or product, must explain. */
const SUSPECT = { tree: 0.99, formula: 0.999 };
/** Only a forest's favourite features are tried in trees: so many alone, and so many in pairs. */
const TRIED = { alone: 20, inPairs: 5 };
const MOST_IN_FORMULAS = 200;

export interface Leak {
  /** The positions of one or two features. */
  readonly features: readonly number[];
  /** The share of the label's variance that they explain. */
  readonly explained: number;
}

/** The features that tell the label almost exactly, each alone; or if there are none, the best such pair. */
export async function findLeaks(data: Dataset, target: Target, groups?: Int32Array): Promise<Leak[]> {
  const rows = sampleRows(allRows(data.rows), SAMPLE_ROWS, 0);
  if (rows.length < FEWEST.rows) return [];
  const valueOf = (row: number): number => target.kind === "class" ? target.labels[row] : target.values[row];
  const commonest = Math.max(...[...Map.groupBy(rows, valueOf).values()].map(({ length }) => length));
  if (rows.length - commonest < FEWEST.minority) return [];

  const folds = shuffledFolds(rows, target, 3, 0, groups);
  const byTree = async (features: number[]): Promise<Leak[]> => {
    const own = { rows: data.rows, features: features.map((at) => data.features[at]) };
    // Of so many tries, one is easily perfect on a single small fold by luck.
    let explained = 1;
    for (const { train, test } of folds) {
      const tree = await decisionTree({ minLeaf: 2 }).fit(own, target, { rows: train, threads: 1 });
      explained -= (1 - explainedShare(target, test, tree.predict(own, test))) / folds.length;
      if (explained < SUSPECT.tree) return [];
    }
    return [{ features, explained }];
  };
  const options = { rows: folds[0].train, threads: 1 };
  const gains = (await forest({ trees: 8, maxDepth: 8, maxFeatures: 0.5 }).fit(data, target, options)).importance();
  const ranked = [...gains.keys()].sort((one, other) => gains[other] - gains[one]);
  const found = target.kind === "number" ? formulas(data, target.values, rows, ranked.slice(0, MOST_IN_FORMULAS)) : [];
  for (const at of ranked.slice(0, TRIED.alone)) found.push(...await byTree([at]));
  const alone = found.filter(({ features }) => features.length === 1);
  if (alone.length > 0) return [...new Map(alone.map((leak) => [leak.features[0], leak])).values()];
  for (const pair of pairsOf(ranked.slice(0, TRIED.inPairs))) found.push(...await byTree(pair));
  return found.sort((one, other) => other.explained - one.explained).slice(0, 1);
}

function pairsOf<Item>(items: readonly Item[]): Item[][] {
  return items.flatMap((one, at) => items.slice(0, at).map((other) => [other, one]));
}

/** R², where a class counts as 1 for its own probability and 0 for the others. */
function explainedShare(target: Target, rows: Int32Array, predictions: Float64Array): number {
  const width = predictions.length / rows.length;
  let [error, spread] = [0, 0];
  for (let lane = 0; lane < width; lane++) {
    const actual = Float64Array.from(
      rows,
      (row) => target.kind === "class" ? Number(target.labels[row] === lane) : target.values[row],
    );
    const mean = actual.reduce((sum, value) => sum + value) / rows.length;
    actual.forEach((value, at) => {
      error += (value - predictions[at * width + lane]) ** 2;
      spread += (value - mean) ** 2;
    });
  }
  // With rows kept together by their id, a fold may have a single class.
  return spread > 0 ? 1 - error / spread : Number(error === 0);
}

/** Weighted sums of one or two numbers, and through logarithms their products and ratios. Trees follow those poorly. */
function formulas(data: Dataset, labels: Float64Array, all: Int32Array, tried: readonly number[]): Leak[] {
  return [(value: number): number => value, Math.log].flatMap((scale) => {
    const rows = all.filter((row) => Number.isFinite(scale(labels[row])));
    if (2 * rows.length < all.length) return [];
    const standard = (values: ArrayLike<number>): Float64Array => {
      // A gap counts as 0, as it does in a spreadsheet's sum.
      const scaled = Float64Array.from(rows, (row) => Number.isFinite(scale(values[row])) ? scale(values[row]) : 0);
      const mean = scaled.reduce((sum, value) => sum + value) / rows.length;
      const centred = scaled.map((value) => value - mean);
      const length = Math.sqrt(dot(centred, centred));
      return centred.map((value) => value / length);
    };
    const label = standard(labels);
    const numbers = tried.flatMap((at) => {
      const feature = data.features[at];
      const values = feature.kind === "number" ? standard(feature.values) : undefined;
      return values ? [{ at, values, fit: dot(values, label) }] : [];
    });
    const pairs = pairsOf(numbers).map(([a, b]) => {
      const overlap = dot(a.values, b.values);
      const apart = 1 - overlap ** 2;
      const explained = apart > 1e-9 ? (a.fit ** 2 + b.fit ** 2 - 2 * a.fit * b.fit * overlap) / apart : 0;
      return { features: [a.at, b.at], explained };
    });
    return [...numbers.map(({ at, fit }) => ({ features: [at], explained: fit ** 2 })), ...pairs]
      .filter(({ explained }) => explained >= SUSPECT.formula);
  });
}

import type { Dataset, Feature, Target } from "../../estimator.ts";
import { sampleRows, take } from "../../rows.ts";
import { Binner, edgesOf } from "../../trees/encoding/binning.ts";
import { Cells, keysOf, type Source } from "./cells.ts";
import { ForwardRegression } from "./evidence.ts";

const SAMPLE_ROWS = 40_000;
/** Trees read a category's levels themselves if they are this few, and have this many rows each on average. */
const PLAIN = { levels: 32, rowsPerLevel: 20 };
/** Trees find a cross of fewer cells by themselves. */
const FEWEST_CELLS = 32;
/** How many standard errors a source's gain must be worth. */
const LEAST_EVIDENCE = 3.5;
/** And how many, beside the better sources. */
const LEAST_FURTHER_EVIDENCE = 1;
/** The best crosses of two are tried with each third feature. */
const EXTENDED = 6;
/** Limits the features that crosses add, those that they are judged against, and the rows × crosses that are tried. */
const MOST = { means: 18, singles: 40, work: 2_000_000 };
const TREND_BINS = 32;

/** What trees learn from: features as they are, and the statistics of some sources. */
export type Inputs = { readonly plain: number[]; readonly sources: number[][] };

/** Finds the categories that need statistics, the whole numbers that behave as codes, and the crosses that tell. */
export function chooseInputs(data: Dataset, target: Target, given: Int32Array, width: number, seed: number): Inputs {
  const rows = sampleRows(given, SAMPLE_ROWS, seed);
  const all = [...data.features.keys()];
  const cellsOf = (source: Source): Cells => new Cells(keysOf(data, source, rows));
  const levels = all.map((at) => isWhole(data.features[at], rows) ? cellsOf([at]).count : Infinity);
  const categories = all.filter((at) => data.features[at].kind === "category" && levels[at] > 1);
  const large = categories.filter((at) =>
    levels[at] > Math.max(2, Math.min(PLAIN.levels, given.length / PLAIN.rowsPerLevel))
  );
  const plain = all.filter((at) => !large.includes(at));
  const repeating = plain.filter((at) => levels[at] > TREND_BINS && levels[at] < rows.length / 2);
  if (categories.length < 2 && repeating.length === 0) return { plain, sources: large.map((at) => [at]) };

  const regression = new ForwardRegression(target, rows);
  const singles = all.map((at) =>
    regression.predictor(categories.includes(at) ? cellsOf([at]) : trendCells(data.features[at], rows))
  );
  const strengths = singles.map((predictor) => regression.evidence(predictor));
  const strongest = all.toSorted((one, other) => strengths[other] - strengths[one]);
  for (const at of strongest.slice(0, MOST.singles)) if (strengths[at] > 0) regression.add(singles[at]);
  const evidenceFor = (source: Source): number => {
    const cells = cellsOf(source);
    return cells.count < FEWEST_CELLS ? 0 : regression.evidence(regression.predictor(cells));
  };
  /** The sources that tell, best first. */
  const telling = (sources: number[][], most: number): number[][] => {
    const ranked = sources.slice(0, MOST.work / rows.length).map((source) => ({
      source,
      evidence: evidenceFor(source),
    }))
      .filter(({ evidence }) => evidence > LEAST_EVIDENCE).sort((one, other) => other.evidence - one.evidence);
    const kept: number[][] = [];
    for (const { source } of ranked) {
      if (kept.length >= most || evidenceFor(source) < LEAST_FURTHER_EVIDENCE) continue;
      regression.add(regression.predictor(cellsOf(source)));
      kept.push(source);
    }
    return kept;
  };

  const most = Math.ceil(MOST.means / width);
  const codes = telling(repeating.map((at) => [at]), most).flat();
  const members = strongest.filter((at) => categories.includes(at) || codes.includes(at));
  const pairs = telling(members.flatMap((one, at) => members.slice(0, at).map((other) => crossed([one], other))), most);
  const extended = pairs.slice(0, EXTENDED).flatMap((pair) =>
    members.filter((at) => !pair.includes(at)).map((at) => crossed(pair, at))
  );
  const triples = telling([...new Map(extended.map((source) => [source.join(), source])).values()], most / 3);
  return { plain, sources: [...[...large, ...codes].map((at) => [at]), ...pairs, ...triples] };
}

function crossed(source: Source, feature: number): number[] {
  return [...source, feature].sort((one, other) => one - other);
}

function isWhole(feature: Feature, rows: Int32Array): boolean {
  return feature.kind === "category" || rows.every((row) => !(Math.abs(feature.values[row] % 1) > 0));
}

function trendCells(feature: Feature, rows: Int32Array): Cells {
  if (feature.kind === "category") return new Cells(new Int32Array(rows.length));
  const values = new Float64Array(take(feature.values, rows));
  const binner = new Binner(edgesOf(values.filter((value) => !Number.isNaN(value)).sort(), TREND_BINS));
  return new Cells(Int32Array.from(values, (value) => Number.isNaN(value) ? TREND_BINS : binner.binOf(value)));
}

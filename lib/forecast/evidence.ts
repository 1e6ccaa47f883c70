import { QuiverError } from "../base/errors.ts";
import type { Split } from "../ml/splits.ts";
import { Comparison } from "../models/promotion/comparison.ts";
import type { Evidence } from "../models/promotion/verdict.ts";

/** How a model did on the test rows. */
export interface Backtest extends Split {
  /** One for each test row. */
  readonly predicted: Float64Array;
  readonly importance: Readonly<Record<string, number>>;
  /** Trivial forecasts by name, each with a value for every row of the series. The mean is always one. */
  readonly baselines?: Readonly<Record<string, Float64Array>>;
  /** The errors of so many neighbouring rows go together, so the noise is measured on runs of them. Default 1. */
  readonly run?: number;
}

/** Tests the predictions against the best of the trivial ones. */
export function evidenceOf(
  column: string,
  values: Float64Array,
  times: ArrayLike<number>,
  backtest: Backtest,
): Evidence {
  const { train, test, predicted, importance, baselines = {}, run = 1 } = backtest;
  for (const [name, all] of Object.entries(baselines)) {
    const row = test.find((row) => !Number.isFinite(all[row]));
    if (row === undefined) continue;
    throw new QuiverError(
      `The baseline "${name}" has no prediction for row ${row}. Fill it in, or test on other rows.`,
    );
  }
  const label = { kind: "number", column } as const;
  const truth = Array.from(test, (row) => values[row]);
  const meanOf = (rows: Int32Array): number => rows.reduce((sum, row) => sum + values[row], 0) / rows.length;
  const rivals: [string, number[]][] = [
    ["always the mean", new Array(test.length).fill(meanOf(train))],
    ...Object.entries(baselines).map(([name, all]): [string, number[]] => [name, Array.from(test, (row) => all[row])]),
  ];
  const [{ name, theirs, noise, gapNoise }] = rivals.map(([name, guesses]) => ({
    name,
    ...new Comparison([label, label], test.length, { run }).add(
      { truth, predicted: Array.from(predicted), outputs: predicted },
      { truth, predicted: guesses, outputs: Float64Array.from(guesses) },
    ).result()!,
  })).sort((a, b) => a.theirs.rmse - b.theirs.rmse);
  const rises = Object.entries(importance).filter(([, rise]) => rise > 0);
  const total = rises.reduce((sum, [, rise]) => sum + rise, 0);
  return {
    baseline: { name, test: theirs },
    noise,
    leadNoise: gapNoise,
    labels: meanOf(Int32Array.from([...train, ...test])),
    series: {
      reliance: Object.fromEntries(rises.map(([feature, rise]) => [feature, Number((rise / total).toFixed(4))])),
      until: test.reduce((last, row) => Math.max(last, times[row]), -Infinity),
    },
  };
}

import type { Feature } from "../../ml/estimator.ts";
import { permutationImportance } from "../../ml/permutation.ts";
import { allRows, sampleRows } from "../../ml/rows.ts";
import { sumOf } from "../../ml/sum.ts";
import type { Frame } from "../../table/frame.ts";
import { cellHasher, NO_HASH } from "../encoding/cell-hashes.ts";
import { rawColumn } from "../encoding/cells.ts";
import { LabelReader } from "../encoding/label.ts";
import type { SavedModel } from "../model.ts";
import { binCounts, marksOf, sharesOf } from "./bins.ts";
import type { ColumnProfile, TrainingProfile } from "./schema.ts";

const PROFILED_ROWS = 20_000;
const PERMUTED_ROWS = 1000;

export function sampleOf(rows: Frame, most: number = PROFILED_ROWS): Frame {
  return rows.numRows <= most ? rows : rows.take(sampleRows(allRows(rows.numRows), most, 0));
}

/** Where a column's first feature is among the model's. That one stands for the column. */
export function featureIndex({ schema }: SavedModel, column: string): number {
  return schema.encoders.findIndex((encoder) => encoder.column === column);
}

/** Describes the training rows. The held-out rows tell what the model relies on, and how often a value is new. */
export function profileTraining(model: SavedModel, train: Frame, heldOut: Frame): TrainingProfile {
  const [sample, tested] = [sampleOf(train), sampleOf(heldOut, PERMUTED_ROWS)];
  const [features, testedFeatures] = [model.features(sample), model.features(tested)];
  const reliance = relianceOf(model, tested, testedFeatures);
  const columns = model.columns.map((column, place): ColumnProfile => {
    const at = featureIndex(model, column);
    const marks = marksOf(features[at], model.schema.encoders[at].reading);
    const shares = sharesOf(binCounts(features[at], marks));
    if (features[at].kind === "category") makeRoomForUnseen(shares, sharesOf(binCounts(testedFeatures[at], marks)));
    const commonest = rounded(commonestShare(sample, column));
    return { column, reliance: rounded(reliance[place]), commonest, marks, shares: shares.map(rounded) };
  });
  return { rows: sample.numRows, columns };
}

/** The share of all rows that hold the commonest value, not counting a missing one. */
export function commonestShare(rows: Frame, column: string): number {
  const hashes = cellHasher()(rows, column).sort();
  let longest = 0;
  for (let start = 0, row = 0; row < hashes.length; row++) {
    if (hashes[row] !== hashes[start]) start = row;
    if (hashes[row] !== NO_HASH) longest = Math.max(longest, row - start + 1);
  }
  return longest / Math.max(hashes.length, 1);
}

/** No training row has an unseen value, but some new rows will. They stand in for the rarest values first. */
function makeRoomForUnseen(shares: number[], heldOutShares: readonly number[]): void {
  let unseen = shares[shares.length - 1] = heldOutShares.at(-1)!;
  for (let bin = shares.length - 2; bin > 0; bin--) {
    const taken = Math.min(shares[bin], unseen);
    shares[bin] -= taken;
    unseen -= taken;
  }
}

/** Each column's share of the rise in loss when features are shuffled. Equal shares if none makes a difference. */
function relianceOf(model: SavedModel, rows: Frame, features: readonly Feature[]): number[] {
  const target = new LabelReader(model.label).target(rawColumn(rows, model.label.column));
  const known = allRows(rows.numRows).filter((row) => target.kind === "number" || target.labels[row] < target.classes);
  const learner = model.learner.lighter?.() ?? model.learner;
  const rises = known.length === 0
    ? []
    : permutationImportance(learner, { rows: rows.numRows, features }, target, { rows: known, repeats: 1 });
  const byColumn = model.columns.map((column) =>
    rises.reduce((sum, rise, at) => model.schema.encoders[at].column === column ? sum + Math.max(rise, 0) : sum, 0)
  );
  const total = sumOf(byColumn);
  return byColumn.map((rise) => total > 0 ? rise / total : 1 / byColumn.length);
}

function rounded(share: number): number {
  return Math.round(share * 1e4) / 1e4;
}

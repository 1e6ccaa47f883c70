import type { Random } from "../../../base/random.ts";
import type { CategoryFeature } from "../../estimator.ts";
import { sharedArray } from "../../../base/threads/shared.ts";
import { Binner, edgesOf, MAX_BINS } from "./binning.ts";
import { type EncodedFeature, tableLength, type View } from "./coder.ts";
import { FOLDS } from "./folds.ts";
import { LevelSums } from "./level-sums.ts";
import { MAX_SHARES, type Summer } from "./summing.ts";

/** With fewer rows a level, a tree that saw the levels themselves would learn the rows by heart. */
const MIN_ROWS_PER_LEVEL = 20;
const SAMPLE_ROWS = 4096;

/** `groupsLevels` is whether the learner groups levels itself. If not, they are ordered by the target here. */
export function encodeCategories(
  feature: CategoryFeature,
  summer: Summer,
  groupsLevels: boolean,
  random: Random,
): EncodedFeature {
  const { levels } = feature;
  const sums = new LevelSums(feature, summer);
  const seen = sums.seen.length;
  if (seen < 2) return { coder: { kind: "category", width: 0, levels, table: new Uint8Array() }, views: [] };
  const isFew = seen <= 2 || seen <= Math.min(MAX_BINS, summer.folds.length / MIN_ROWS_PER_LEVEL);
  return isFew ? asLevels(levels, sums, groupsLevels) : asMeans(feature, sums, summer, random);
}

/** One byte that names the level. */
function asLevels(levels: number, sums: LevelSums, groupsLevels: boolean): EncodedFeature {
  const levelOfBin = [...sums.seen, levels];
  const bins = levelOfBin.length;
  const table = sharedArray(Uint8Array, levels + 1).fill(bins - 1);
  levelOfBin.forEach((level, bin) => table[level] = bin);
  const coder = { kind: "category", width: 1, levels, table } as const;
  if (groupsLevels) return { coder, views: [{ byte: 0, bins, isUnordered: true }] };

  const views = Array.from({ length: sums.seen.length > 2 ? sums.width : 1 }, (_, lane): View => {
    const means = levelOfBin.map((level) => sums.mean(level, lane, 0));
    const order = new Uint8Array(bins);
    [...means.keys()].sort((one, other) => means[one] - means[other]).forEach((bin, rank) => order[bin] = rank);
    return { byte: 0, bins, order };
  });
  return { coder, views };
}

/** A byte for each of the level's means. A training row gets those of the other folds, which its label is no part of. */
function asMeans(
  { codes, levels }: CategoryFeature,
  sums: LevelSums,
  { examples: { rows, classes }, folds }: Summer,
  random: Random,
): EncodedFeature {
  const { width } = sums;
  const table = sharedArray(Uint8Array, (FOLDS + 1) * tableLength({ levels, width }));
  const sample = Array.from({ length: Math.min(SAMPLE_ROWS, 4 * rows.length) }, () => random.below(rows.length));
  const sampledLevels = sample.map((at) => Math.min(codes[rows[at]] >>> 0, levels));
  const edges = Array.from({ length: width }, (_, lane) => {
    const means = new Float64Array(sample.length);
    for (let at = 0; at < means.length; at++) means[at] = sums.mean(sampledLevels[at], lane, folds[sample[at]]);
    return edgesOf(means.sort());
  });
  fillTables(table, levels, sums, edges.map((own) => new Binner(own)));
  const hasLabels = classes > 2 && classes <= MAX_SHARES;
  const views = edges.map((own, lane): View => ({
    byte: lane,
    bins: own.length + 1,
    label: hasLabels ? lane : undefined,
  }));
  return { coder: { kind: "category", width, levels, table }, views };
}

/** The table for new rows, and then one for each fold. */
function fillTables(tables: Uint8Array, levels: number, sums: LevelSums, binners: readonly Binner[]): void {
  const { width, seen } = sums;
  const length = tableLength({ levels, width });
  for (let lane = 0; lane < width; lane++) {
    const unseen = binners[lane].binOf(sums.mean(levels, lane, 0));
    for (let at = lane; at < tables.length; at += width) tables[at] = unseen;
  }
  for (const level of seen) {
    for (let fold = 0; fold <= FOLDS; fold++) {
      if (!sums.isIn(level, fold)) continue;
      const line = fold * length + level * width;
      for (let lane = 0; lane < width; lane++) tables[line + lane] = binners[lane].binOf(sums.mean(level, lane, fold));
    }
  }
}

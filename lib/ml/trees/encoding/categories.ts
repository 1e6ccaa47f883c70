import type { Random } from "../../../base/random.ts";
import type { CategoryFeature } from "../../estimator.ts";
import { sharedArray } from "../../../base/threads/shared.ts";
import type { Examples } from "../examples.ts";
import { Binner, edgesOf, MAX_BINS } from "./binning.ts";
import { type EncodedFeature, tableLength, type View } from "./coder.ts";
import { FOLDS } from "./folds.ts";
import { LevelSums, MAX_SHARES } from "./level-sums.ts";

/** With fewer rows a level, a tree that saw the levels themselves would learn the rows by heart. */
const MIN_ROWS_PER_LEVEL = 20;
const SAMPLE_ROWS = 4096;

export interface CategoryTraining {
  readonly examples: Examples;
  readonly folds: Uint8Array;
  /** Whether the learner groups levels itself. If not, they are ordered by the target here. */
  readonly groupsLevels: boolean;
}

export function encodeCategories(feature: CategoryFeature, training: CategoryTraining, random: Random): EncodedFeature {
  const { levels } = feature;
  const sums = new LevelSums(feature, training.examples, training.folds);
  const seen = sums.seen.length;
  if (seen < 2) return { coder: { kind: "category", width: 0, levels, table: new Uint8Array() }, views: [] };
  const isFew = seen <= 2 || seen <= Math.min(MAX_BINS, training.folds.length / MIN_ROWS_PER_LEVEL);
  return isFew ? asLevels(levels, sums, training) : asMeans(feature, sums, training, random);
}

/** One byte that names the level. */
function asLevels(levels: number, sums: LevelSums, { groupsLevels }: CategoryTraining): EncodedFeature {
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
  { examples: { rows, classes }, folds }: CategoryTraining,
  random: Random,
): EncodedFeature {
  const { width, seen } = sums;
  const length = tableLength({ levels, width });
  const table = sharedArray(Uint8Array, (FOLDS + 1) * length);
  const sample = Array.from({ length: Math.min(SAMPLE_ROWS, 4 * rows.length) }, () => random.below(rows.length));
  const sampledLevels = sample.map((at) => Math.min(codes[rows[at]] >>> 0, levels));
  const views = Array.from({ length: width }, (_, lane): View => {
    const means = new Float64Array(sample.length);
    for (let at = 0; at < means.length; at++) means[at] = sums.mean(sampledLevels[at], lane, folds[sample[at]]);
    const edges = edgesOf(means.sort());
    const binner = new Binner(edges);
    const unseen = binner.binOf(sums.mean(levels, lane, 0));
    for (let at = lane; at < table.length; at += width) table[at] = unseen;
    for (const level of seen) {
      for (let fold = 0; fold <= FOLDS; fold++) {
        if (!sums.isIn(level, fold)) continue;
        table[fold * length + level * width + lane] = binner.binOf(sums.mean(level, lane, fold));
      }
    }
    return { byte: lane, bins: edges.length + 1, label: classes > 2 && classes <= MAX_SHARES ? lane : undefined };
  });
  return { coder: { kind: "category", width, levels, table }, views };
}

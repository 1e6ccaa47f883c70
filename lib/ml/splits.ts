import { QuiverError } from "../base/errors.ts";
import { mix32, Random } from "../base/random.ts";
import { Cells } from "./auto/statistics/cells.ts";
import type { Target } from "./estimator.ts";
import { allRows, take } from "./rows.ts";

/**
 * Row numbers to learn from and to test on. Every function here divides the `rows` it is given, so splits nest, and
 * keeps their order. `labels` and `times` have one entry for each row of the whole data set.
 */
export interface Split {
  readonly train: Int32Array;
  readonly test: Int32Array;
}

/** Shuffled folds whose sizes differ by at most one. */
export function kFold(rows: Int32Array, folds: number, seed = 0): Split[] {
  checkFolds(folds, rows.length);
  return deal(rows, shuffledPositions(rows.length, seed), folds);
}

/**
 * Shuffled folds that share out each class evenly. A class with fewer rows than folds is absent from some test sets,
 * and a class of one row is unknown to the model that is tested on it.
 */
export function stratifiedKFold(rows: Int32Array, labels: Int32Array, folds: number, seed = 0): Split[] {
  checkFolds(folds, rows.length);
  return deal(rows, positionsByClass(rows, labels, seed), folds);
}

/** Shuffled folds that keep each group whole. The largest groups go first, each to the fold with least of its classes. */
export function groupKFold(rows: Int32Array, groups: Int32Array, target: Target, folds: number, seed = 0): Split[] {
  const members = [...Map.groupBy(shuffledPositions(rows.length, seed), (position) => groups[rows[position]]).values()];
  checkFolds(folds, members.length);
  const classOf = (position: number): number => target.kind === "class" ? target.labels[rows[position]] : 0;
  const counts = Array.from({ length: folds }, () => new Int32Array(target.kind === "class" ? target.classes : 1));
  const [sizes, foldOf] = [new Int32Array(folds), new Int32Array(rows.length)];
  for (const group of members.sort((one, other) => other.length - one.length)) {
    const crowding = counts.map((own, fold) =>
      group.reduce((sum, at) => sum + own[classOf(at)], sizes[fold] / rows.length)
    );
    const fold = crowding.indexOf(Math.min(...crowding));
    sizes[fold] += group.length;
    for (const position of group) counts[foldOf[position] = fold][classOf(position)]++;
  }
  return partitions(rows, foldOf, folds);
}

/** The folds that suit a target. Groups stay whole, unless they are fewer than the folds. */
export function shuffledFolds(rows: Int32Array, target: Target, folds: number, seed = 0, groups?: Int32Array): Split[] {
  if (groups && hasDistinct(rows, groups, folds)) return groupKFold(rows, groups, target, folds, seed);
  return target.kind === "class" ? stratifiedKFold(rows, target.labels, folds, seed) : kFold(rows, folds, seed);
}

/** Whether the rows belong to `count` groups or more. */
export function hasDistinct(rows: Int32Array, groups: Int32Array, count: number): boolean {
  const seen = new Set<number>();
  return rows.some((row) => seen.add(groups[row]).size >= count);
}

/** Numbers the rows' groups from 0, in a random order. `ofRow` follows `rows`. */
export function shuffledGroups(
  rows: Int32Array,
  groups: Int32Array,
  random: Random,
): { ofRow: Int32Array; count: number } {
  const { ofRow, count } = new Cells(take(groups, rows).map(mix32));
  return { ofRow: take(random.shuffle(allRows(count)), ofRow), count };
}

/** Each fold tests on one block of time and learns from all before it. Rows of equal time stay together. */
export function timeOrderedFolds(rows: Int32Array, times: ArrayLike<number>, folds: number): Split[] {
  checkFolds(folds, rows.length);
  const sorted = sortedTimes(rows, times);
  const block = Math.floor(rows.length / (folds + 1));
  const starts = laterTimes(sorted, Array.from({ length: folds }, (_, fold) => rows.length - (folds - fold) * block));
  return starts.map((start, fold) => ({
    train: rows.filter((row) => times[row] < start),
    test: rows.filter((row) => times[row] >= start && times[row] < (starts[fold + 1] ?? Infinity)),
  }));
}

/** Holds out the newest `share` of the rows. Rows of equal time stay together, so the share is approximate. */
export function latestHoldout(rows: Int32Array, times: ArrayLike<number>, share: number): Split {
  checkShare(share, rows.length);
  const [start] = laterTimes(sortedTimes(rows, times), [rows.length - Math.max(1, Math.round(rows.length * share))]);
  return { train: rows.filter((row) => times[row] < start), test: rows.filter((row) => times[row] >= start) };
}

function shuffledPositions(count: number, seed: number): Int32Array {
  return new Random(seed).shuffle(allRows(count));
}

/** Shuffled, and then with each class together, in the order in which the classes first come up. */
function positionsByClass(rows: Int32Array, labels: Int32Array, seed: number): Int32Array {
  const shuffled = shuffledPositions(rows.length, seed);
  const own = take(labels, take(rows, shuffled));
  const tallies = new Map<number, { next: number }>();
  for (let at = 0; at < own.length; at++) {
    const tally = tallies.get(own[at]);
    if (tally) tally.next++;
    else tallies.set(own[at], { next: 1 });
  }
  let end = 0;
  for (const tally of tallies.values()) [tally.next, end] = [end, end + tally.next];
  const positions = new Int32Array(rows.length);
  for (let at = 0; at < own.length; at++) positions[tallies.get(own[at])!.next++] = shuffled[at];
  return positions;
}

/** Deals positions to the folds in turn, like cards. */
function deal(rows: Int32Array, positions: Int32Array, folds: number): Split[] {
  const foldOf = new Int32Array(rows.length);
  for (let turn = 0; turn < positions.length; turn++) foldOf[positions[turn]] = turn % folds;
  return partitions(rows, foldOf, folds);
}

/** Each lists its rows only when asked, since a stage often needs just one fold. */
function partitions(rows: Int32Array, foldOf: Int32Array, folds: number): Split[] {
  return Array.from({ length: folds }, (_, fold) => {
    let split: Split | undefined;
    return {
      get train(): Int32Array {
        return (split ??= partition(rows, foldOf, fold)).train;
      },
      get test(): Int32Array {
        return (split ??= partition(rows, foldOf, fold)).test;
      },
    };
  });
}

function partition(rows: Int32Array, groupOf: Uint8Array | Int32Array, tested: number): Split {
  let size = 0;
  for (let at = 0; at < rows.length; at++) if (groupOf[at] === tested) size++;
  const train = new Int32Array(rows.length - size);
  const test = new Int32Array(size);
  for (let at = 0, held = 0; at < rows.length; at++) {
    if (groupOf[at] === tested) test[held++] = rows[at];
    else train[at - held] = rows[at];
  }
  return { train, test };
}

function sortedTimes(rows: Int32Array, times: ArrayLike<number>): Float64Array {
  const sorted = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    sorted[at] = times[rows[at]];
    if (!Number.isFinite(sorted[at])) {
      throw new QuiverError(`Cannot split by time: row ${rows[at] + 1} has no time. Remove such rows first.`);
    }
  }
  return sorted.sort();
}

/** The times at the `wanted` positions, moved as little as needed to be distinct and later than the first time. */
function laterTimes(sorted: Float64Array, wanted: number[]): number[] {
  const distinct = sorted.filter((time, at) => at === 0 || time !== sorted[at - 1]);
  if (distinct.length <= wanted.length) {
    throw new QuiverError(
      `Splitting by time needs ${wanted.length + 1} different times, but the rows have ${distinct.length}. ` +
        "Use fewer folds or a random split.",
    );
  }
  let rank = 0;
  return wanted.map((position, cut) => {
    const nearest = distinct.indexOf(sorted[Math.min(position, sorted.length - 1)]);
    rank = Math.min(Math.max(nearest, rank + 1), distinct.length - (wanted.length - cut));
    return distinct[rank];
  });
}

function checkFolds(folds: number, rows: number): void {
  if (!Number.isInteger(folds) || folds < 2) {
    throw new QuiverError(`The number of folds must be a whole number of 2 or more, not ${folds}.`);
  }
  if (rows < folds) {
    throw new QuiverError(`Cannot make ${folds} folds from ${rows} rows. Use fewer folds or more rows.`);
  }
}

function checkShare(share: number, rows: number): void {
  if (!(share > 0 && share < 1)) throw new QuiverError(`The share to hold out must be between 0 and 1, not ${share}.`);
  if (rows < 2) throw new QuiverError(`Holding out test rows needs at least 2 rows, but there are ${rows}.`);
}

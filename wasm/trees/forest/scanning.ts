/**
 * Finds the best split in one histogram after another, by Gini impurity or squared error, and leaves them empty. Each
 * pair of lanes has a plane of histograms, and a last plane counts rows where `minLeaf` needs it.
 */
import { reordered, sumOfPair } from "../numbers";
import { isNumeric, runCount, size, totals } from "./sample";

export let cells: u32 = 0;
export let planeBytes: u32 = 0;
/** From a cell to its count, or 0 if rows are not counted. */
export let toCounts: u32 = 0;
let minLeaf: f64 = 1;
let lefts: u32 = 0;
/** The best column, and the occupied ranks on either side of its split. */
let found: u32 = 0;
/** Comparable within one node only. */
let score: f64 = 0;

export function useScanner(own: u32, plane: u32, planes: u32, least: f64, sums: u32, result: u32): void {
  cells = own;
  planeBytes = plane;
  toCounts = least > 1 ? planes * plane : 0;
  minLeaf = least;
  lefts = sums;
  found = result;
}

export function beginSearch(): void {
  store<i32>(found, -1);
  score = -0.5;
}

export function isPerfect(): bool {
  if (size == 2) return load<i32>(found) >= 0;
  return runCount == 2 && score >= load<f64>(totals) * load<f64>(totals, 8);
}

/** Looks at the `count` rising ranks that are listed at `ranks`. */
export function scan(column: i32, base: u32, binsByRank: u32, ranks: u32, count: u32): void {
  if (runCount <= 2) scanTwoLanes(column, base, binsByRank, ranks, ranks + count);
  else if (runCount <= 4) scanManyLanes(column, base, binsByRank, ranks, ranks + count, 2);
  else if (runCount <= 6) scanManyLanes(column, base, binsByRank, ranks, ranks + count, 3);
  else scanManyLanes(column, base, binsByRank, ranks, ranks + count, 0);
}

// @inline
function take(cell: u32): v128 {
  const pair = v128.load(cell);
  v128.store(cell, f64x2.splat(0));
  return pair;
}

// @inline
function leavesEnough(leftRows: f64): bool {
  return toCounts == 0 || (leftRows >= minLeaf && <f64> size - leftRows >= minLeaf);
}

// @inline
function keep(column: i32, low: u32, high: u32): void {
  store<i32>(found, column);
  store<u32>(found, low, 4);
  store<u32>(found, high, 8);
}

/** For two classes, Gini impurity is the squared error of "is of the first class". */
function scanTwoLanes(column: i32, base: u32, binsByRank: u32, ranks: u32, end: u32): void {
  const amountInWeight: f64 = isNumeric ? 0 : 1, counts = toCounts;
  const amount = load<f64>(totals), weight = load<f64>(totals, 8) + amountInWeight * amount;
  let best = score, leftAmount: f64 = 0, leftWeight: f64 = 0, leftRows: f64 = 0, previous: u32 = 0;
  for (; ranks < end; ranks++) {
    const rank = <u32> load<u8>(ranks);
    const cell = base + (reordered(rank, binsByRank) << 4);
    const cellAmount = load<f64>(cell), cellWeight = load<f64>(cell, 8) + amountInWeight * cellAmount;
    v128.store(cell, f64x2.splat(0));
    const gap = leftAmount * weight - amount * leftWeight, balance = leftWeight * (weight - leftWeight);
    if (gap * gap > best * balance && cellWeight > 0 && leavesEnough(leftRows)) {
      best = gap * gap / balance;
      keep(column, previous, rank);
    }
    leftAmount += cellAmount;
    leftWeight += cellWeight;
    previous = select(rank, previous, cellWeight > 0);
    if (counts != 0) leftRows += f64x2.extract_lane(take(cell + counts), 0);
  }
  score = best;
}

/** The sums of 2 or 3 `planes` stay in registers. With 0, there are more, and they stay in memory. */
// @inline
function scanManyLanes(column: i32, base: u32, binsByRank: u32, ranks: u32, end: u32, planes: i32): void {
  const zero = f64x2.splat(0), plane = planeBytes, counts = toCounts, sumsEnd = runCount << 3;
  const totalA = v128.load(totals), totalB = v128.load(totals, 16), totalC = v128.load(totals, 32);
  let a = zero, b = zero, c = zero, weight: f64 = 0;
  for (let at: u32 = 0; at < sumsEnd; at += 16) {
    if (planes == 0) v128.store(lefts + at, zero);
    weight += sumOfPair(v128.load(totals + at));
  }
  let best = score, leftWeight: f64 = 0, leftRows: f64 = 0, purity: f64 = 0, previous: u32 = 0;
  for (; ranks < end; ranks++) {
    const rank = <u32> load<u8>(ranks);
    const cell = base + (reordered(rank, binsByRank) << 4);
    let weights = zero, leftSquares = zero, rightSquares = zero;
    if (planes > 0) {
      a = f64x2.add(a, take(cell));
      b = f64x2.add(b, take(cell + plane));
      weights = f64x2.add(a, b);
      leftSquares = f64x2.add(squared(a), squared(b));
      rightSquares = f64x2.add(squared(f64x2.sub(totalA, a)), squared(f64x2.sub(totalB, b)));
    }
    if (planes > 2) {
      c = f64x2.add(c, take(cell + 2 * plane));
      weights = f64x2.add(weights, c);
      leftSquares = f64x2.add(leftSquares, squared(c));
      rightSquares = f64x2.add(rightSquares, squared(f64x2.sub(totalC, c)));
    }
    for (let at: u32 = 0, from = cell; planes == 0 && at < sumsEnd; at += 16, from += plane) {
      const left = f64x2.add(v128.load(lefts + at), take(from));
      v128.store(lefts + at, left);
      weights = f64x2.add(weights, left);
      leftSquares = f64x2.add(leftSquares, squared(left));
      rightSquares = f64x2.add(rightSquares, squared(f64x2.sub(v128.load(totals + at), left)));
    }
    const nextWeight = sumOfPair(weights), balance = leftWeight * (weight - leftWeight);
    if (purity > best * balance && nextWeight > leftWeight && leavesEnough(leftRows)) {
      best = purity / balance;
      keep(column, previous, rank);
    }
    previous = select(rank, previous, nextWeight > leftWeight);
    leftWeight = nextWeight;
    purity = sumOfPair(leftSquares) * (weight - leftWeight) + sumOfPair(rightSquares) * leftWeight;
    if (counts != 0) leftRows += f64x2.extract_lane(take(cell + counts), 0);
  }
  score = best;
}

// @inline
function squared(pair: v128): v128 {
  return f64x2.mul(pair, pair);
}

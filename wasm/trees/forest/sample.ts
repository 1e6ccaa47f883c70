/** The rows of one node, or a sample of them: a run of entries for each class that is present, or one for numbers. */
import { stage, STAGED_BYTES } from "../histograms";
import { prefetch, scratch } from "../matrix";
import { DRAW_BITS, MAX_DRAWS } from "./bag";

// A run is the start and the end of its entries, and how many rows each stands for.
export const RUN_END: u32 = 4;
const RUN_STRIDE: u32 = 8;
export const RUN_BYTES: u32 = 12;

// In the scratch space, after up to 1,024 staged rows, are the pairs that they add.
const PAIRS: u32 = 1028 * STAGED_BYTES;
export const PAIRS_END: u32 = PAIRS + 1024 * 16;

export let runs: u32 = 0;
export let runCount: u32 = 0;
export let totals: u32 = 0;
export let isNumeric: bool = false;
export let size: i32 = 0;
let amounts: u32 = 0;
let picked: u32 = 0;
let pickedEnd: u32 = 0;

export function useSample(numeric: bool, rowAmounts: u32, laneTotals: u32, ownRuns: u32, ownPicked: u32): void {
  isNumeric = numeric;
  amounts = rowAmounts;
  totals = laneTotals;
  runs = ownRuns;
  picked = ownPicked;
}

export function addRun(lane: u32, from: u32, count: u32, stride: u32, seed: u32): i32 {
  if (lane == 0) {
    size = 0;
    pickedEnd = picked;
  }
  let end = from + (count << 2);
  if (stride > 1) {
    const start = pickedEnd;
    end = pickedEnd = pick(start, from, end, stride, seed);
    from = start;
  }
  const run = runs + lane * RUN_BYTES;
  store<u32>(run, from);
  store<u32>(run, end, RUN_END);
  store<u32>(run, stride, RUN_STRIDE);
  runCount = lane + 1;
  // For a class, the second of the pair clears the lane after it.
  v128.store(totals + (lane << 3), f64x2.mul(sumOf(from, end), f64x2.splat(stride)));
  return size += <i32> (end - from >> 2);
}

/** Takes one row at random from each `stride`, since an even step could fall in with a rhythm in the rows. */
function pick(to: u32, from: u32, end: u32, stride: u32, seed: u32): u32 {
  for (const step = stride << 2; from + step <= end; from += step, to += 4) {
    seed = seed * 0x2c9277b5 + 1;
    store<u32>(to, load<u32>(from + ((seed >> 16) * stride >> 16 << 2)));
  }
  return to;
}

function sumOf(from: u32, end: u32): v128 {
  if (amounts != 0) {
    let sum = f64x2.splat(0);
    for (; from < end; from += 4) sum = f64x2.add(sum, pairOf(load<u32>(from), amounts, isNumeric));
    return isNumeric ? sum : f64x2.replace_lane(sum, 1, 0);
  }
  let four = i32x4.splat(0);
  for (; from + 16 <= end; from += 16) four = i32x4.add(four, v128.and(v128.load(from), i32x4.splat(MAX_DRAWS)));
  let draws = i32x4.extract_lane(four, 0) + i32x4.extract_lane(four, 1) + i32x4.extract_lane(four, 2) +
    i32x4.extract_lane(four, 3);
  for (; from < end; from += 4) draws += load<u32>(from) & MAX_DRAWS;
  return f64x2(<f64> draws, 0);
}

/** An entry's amount and weight, or for a class its weight twice. */
// @inline
function pairOf(entry: u32, from: u32, arePairs: bool): v128 {
  const draws = f64x2.convert_low_i32x4_s(i32x4.splat(entry & MAX_DRAWS)), row = entry >> DRAW_BITS;
  if (from == 0) return draws;
  return f64x2.mul(draws, arePairs ? v128.load(from + (row << 4)) : v128.load64_splat(from + (row << 3)));
}

/** Stages some entries of a lane's run, and returns the end of what is staged. Two lanes share a pair. */
export function stageRun(to: u32, lane: u32, from: u32, end: u32): u32 {
  const own = amounts, arePairs = isNumeric;
  const stride = <f64> load<i32>(runs + lane * RUN_BYTES, RUN_STRIDE);
  const scale = arePairs ? f64x2.splat(stride) : lane & 1 ? f64x2(0, stride) : f64x2(stride, 0);
  let pairs = scratch + PAIRS + 2 * (to - scratch);
  const last = stage(to, from, end, DRAW_BITS, pairs, MAX_DRAWS);
  if (own == 0 && end - from > 4 * MAX_DRAWS) {
    // Without weights, rows that were drawn equally often share a pair.
    for (let draws: u32 = 1; draws <= MAX_DRAWS; draws++) {
      v128.store(pairs + (draws << 4), f64x2.mul(f64x2.splat(draws), scale));
    }
    return last;
  }
  if (own != 0) prefetch(from, end, DRAW_BITS, own, arePairs ? 16 : 8);
  for (; from < end; from += 4, to += STAGED_BYTES, pairs += 16) {
    v128.store(pairs, f64x2.mul(pairOf(load<u32>(from), own, arePairs), scale));
    store<u32>(to, pairs, 4);
  }
  return last;
}

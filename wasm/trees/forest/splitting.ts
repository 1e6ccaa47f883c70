import { addPair, addStaged, BLOCK_ROWS, HISTOGRAM_BYTES, stage, STAGED_BYTES } from "../histograms";
import { prefetchRows, scratch } from "../matrix";
import { reordered, TABLES } from "../numbers";
import { DRAW_BITS } from "./bag";
import { PAIRS_END, RUN_BYTES, RUN_END, runCount, runs, stageRun } from "./sample";
import { cells, planeBytes, scan, toCounts } from "./scanning";

// Last in the scratch space: a mark for each rank that holds a row, and the list of those ranks.
const MARKS: u32 = PAIRS_END;
const LISTED: u32 = MARKS + 256;

const ALL_RANKS: u32 = TABLES + 256;
for (let rank = 0; rank < 256; rank++) store<u8>(ALL_RANKS + rank, rank);
const ONES: u32 = ALL_RANKS + 256;
v128.store(ONES, f64x2.splat(1));

export function fillDense(slots: u32, count: i32): void {
  let low = u32.MAX_VALUE, high: u32 = 0;
  for (let at = 0; at < count; at++) {
    low = min(low, load<u32>(slots + 4 * at));
    high = max(high, load<u32>(slots + 4 * at));
  }
  for (let lane: u32 = 0; lane < runCount; lane++) {
    const end = load<u32>(runs + lane * RUN_BYTES, RUN_END);
    for (let from = load<u32>(runs + lane * RUN_BYTES); from < end; from += 4 * BLOCK_ROWS) {
      const stop = min(end, from + 4 * BLOCK_ROWS);
      prefetchRows(from, stop, DRAW_BITS, low, high);
      addStaged(stageRun(scratch, lane, from, stop), cells + (lane >> 1) * planeBytes, slots, count);
      if (toCounts != 0) addStaged(stage(scratch, from, stop, DRAW_BITS, ONES, 0), cells + toCounts, slots, count);
    }
  }
}

export function scanDense(column: i32, histogram: u32, binsByRank: u32, bins: u32): void {
  scan(column, cells + histogram * HISTOGRAM_BYTES, binsByRank, ALL_RANKS, bins);
}

export function stageSparse(): void {
  for (let lane: u32 = 0, to = scratch; lane < runCount; lane++) {
    const run = runs + lane * RUN_BYTES;
    to = stageRun(to, lane, load<u32>(run), load<u32>(run, RUN_END));
    // From here on, the run's end is that of its staged rows.
    store<u32>(run, to, RUN_END);
  }
}

export function trySparse(column: i32, slot: u32, order: u32, binsByRank: u32, bins: u32): void {
  const marks = scratch + MARKS, listed = scratch + LISTED, counts = toCounts;
  for (let lane: u32 = 0, at = scratch; lane < runCount; lane += 2) {
    const plane = cells + (lane >> 1) * planeBytes;
    for (const end = load<u32>(runs + min(lane + 1, runCount - 1) * RUN_BYTES, RUN_END); at < end; at += STAGED_BYTES) {
      const staged = load<u64>(at), bin = <u32> load<u8>(<u32> staged + slot);
      addPair(plane + (bin << 4), v128.load(<u32> (staged >> 32)));
      store<u8>(marks + reordered(bin, order), 255);
      if (counts != 0) addPair(cells + counts + (bin << 4), f64x2.splat(1));
    }
  }
  let end = listed;
  for (let first: u32 = 0; first < bins; first += 64) {
    let marked: u64 = 0;
    for (let part: u32 = 0; part < 64; part += 16) {
      marked |= <u64> i8x16.bitmask(v128.load(marks + first + part)) << <u64> part;
      v128.store(marks + first + part, f64x2.splat(0));
    }
    for (; marked != 0; marked &= marked - 1) store<u8>(end++, first + <u32> ctz(marked));
  }
  scan(column, cells, binsByRank, listed, end - listed);
}

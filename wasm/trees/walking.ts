/**
 * A walker's place is the address of an inner node, as lib/ml/trees/predicting.ts writes them, or else 2 × a leaf + 1.
 * Many walkers step down together, without branches, so that the processor overlaps their memory reads.
 */
import { bytesAt, fourFrom } from "./numbers";

/** More would overlap better, but all go on until the last has arrived. */
const WALKERS: u32 = 48;

export function descend(leaves: u32, count: u32, roots: u32, bytes: u32, width: u32): void {
  const toNextRows = i32x4.splat(4 * width);
  for (let first: u32 = 0; first < count; first += WALKERS) {
    const last = min(count, first + WALKERS), start = leaves + (first << 2), end = leaves + (last << 2);
    for (let at = first; at < last; at += 4) v128.store(leaves + (at << 2), rootsOf(at, count, roots, width));
    const firstRows = i32x4.add(i32x4.splat(bytes), i32x4.mul(fourFrom(first), i32x4.splat(width)));
    for (let haveArrived = false; !haveArrived;) {
      let arrived = i32x4.splat(1);
      for (let at = start, rows = firstRows; at < end; at += 16, rows = i32x4.add(rows, toNextRows)) {
        const places = step(v128.load(at), rows);
        v128.store(at, places);
        arrived = v128.and(arrived, places);
      }
      haveArrived = i32x4.all_true(arrived);
    }
    for (let at = start; at < end; at += 16) v128.store(at, i32x4.shr_u(v128.load(at), 1));
  }
}

// @inline
function step(places: v128, rows: v128): v128 {
  const nodes = nodesAt(places);
  const a = v128.load(i32x4.extract_lane(nodes, 0)), b = v128.load(i32x4.extract_lane(nodes, 1));
  const c = v128.load(i32x4.extract_lane(nodes, 2)), d = v128.load(i32x4.extract_lane(nodes, 3));
  const ab = lowWords(a, b), cd = lowWords(c, d), tests = lowHalves(ab, cd);
  const bins = bytesAt(i32x4.add(rows, i32x4.shr_u(tests, 8)));
  return childrenOf(places, tests, bytesAt(i32x4.add(highHalves(ab, cd), bins)), highWords(a, b), highWords(c, d));
}

/** Walkers beyond `count` start at a leaf. */
// @inline
function rootsOf(first: u32, count: u32, roots: u32, width: u32): v128 {
  const own = width == 0 ? v128.load(roots + (first << 2)) : v128.load32_splat(roots);
  return v128.bitselect(own, i32x4.splat(1), i32x4.lt_s(fourFrom(first), i32x4.splat(count)));
}

// @inline
function areLeaves(places: v128): v128 {
  return i32x4.shr_s(i32x4.shl(places, 31), 31);
}

/** A walker that has arrived reads the zeros at address 0. */
// @inline
function nodesAt(places: v128): v128 {
  return v128.andnot(places, areLeaves(places));
}

// @inline
function childrenOf(places: v128, tests: v128, ranks: v128, firstTwo: v128, lastTwo: v128): v128 {
  const goRight = i32x4.gt_s(ranks, v128.and(tests, i32x4.splat(255)));
  const children = v128.bitselect(highHalves(firstTwo, lastTwo), lowHalves(firstTwo, lastTwo), goRight);
  return v128.or(children, v128.and(places, areLeaves(places)));
}

// These four turn four nodes into a vector for each of their words.

// @inline
function lowWords(one: v128, other: v128): v128 {
  return v128.shuffle<i32>(one, other, 0, 4, 1, 5);
}

// @inline
function highWords(one: v128, other: v128): v128 {
  return v128.shuffle<i32>(one, other, 2, 6, 3, 7);
}

// @inline
function lowHalves(one: v128, other: v128): v128 {
  return v128.shuffle<i64>(one, other, 0, 2);
}

// @inline
function highHalves(one: v128, other: v128): v128 {
  return v128.shuffle<i64>(one, other, 1, 3);
}

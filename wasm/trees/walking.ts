/**
 * A walker's place is the address of an inner node, as lib/ml/trees/predicting.ts writes them, or else 2 × a leaf + 1.
 * Eight walkers step down together, without branches, so that the processor overlaps their memory reads.
 */
import { bytesAt, fourFrom } from "./numbers";

export function descend(leaves: u32, count: u32, roots: u32, bytes: u32, width: u32): void {
  for (let first: u32 = 0; first < count; first += 8) {
    let one = rootsOf(first, count, roots, width), other = rootsOf(first + 4, count, roots, width);
    const oneRows = rowsOf(first, count, bytes, width), otherRows = rowsOf(first + 4, count, bytes, width);
    while (!i32x4.all_true(v128.and(v128.and(one, other), i32x4.splat(1)))) {
      const oneNodes = nodesAt(one), otherNodes = nodesAt(other);
      const a = v128.load(i32x4.extract_lane(oneNodes, 0)), b = v128.load(i32x4.extract_lane(oneNodes, 1));
      const c = v128.load(i32x4.extract_lane(oneNodes, 2)), d = v128.load(i32x4.extract_lane(oneNodes, 3));
      const e = v128.load(i32x4.extract_lane(otherNodes, 0)), f = v128.load(i32x4.extract_lane(otherNodes, 1));
      const g = v128.load(i32x4.extract_lane(otherNodes, 2)), h = v128.load(i32x4.extract_lane(otherNodes, 3));
      const ab = lowWords(a, b), cd = lowWords(c, d), ef = lowWords(e, f), gh = lowWords(g, h);
      const abChildren = highWords(a, b), cdChildren = highWords(c, d);
      const efChildren = highWords(e, f), ghChildren = highWords(g, h);
      const oneTests = lowHalves(ab, cd), otherTests = lowHalves(ef, gh);
      const oneBins = bytesAt(i32x4.add(oneRows, i32x4.shr_u(oneTests, 8)));
      const otherBins = bytesAt(i32x4.add(otherRows, i32x4.shr_u(otherTests, 8)));
      const oneRanks = bytesAt(i32x4.add(highHalves(ab, cd), oneBins));
      const otherRanks = bytesAt(i32x4.add(highHalves(ef, gh), otherBins));
      one = childrenOf(one, oneTests, oneRanks, abChildren, cdChildren);
      other = childrenOf(other, otherTests, otherRanks, efChildren, ghChildren);
    }
    v128.store(leaves + (first << 2), i32x4.shr_u(one, 1));
    v128.store(leaves + (first << 2) + 16, i32x4.shr_u(other, 1));
  }
}

/** Walkers beyond `count` start at a leaf. */
// @inline
function rootsOf(first: u32, count: u32, roots: u32, width: u32): v128 {
  const own = width == 0 ? v128.load(roots + (first << 2)) : v128.load32_splat(roots);
  return v128.bitselect(own, i32x4.splat(1), i32x4.lt_s(fourFrom(first), i32x4.splat(count)));
}

// @inline
function rowsOf(first: u32, count: u32, bytes: u32, width: u32): v128 {
  const rows = i32x4.min_s(fourFrom(first), i32x4.splat(count - 1));
  return i32x4.add(i32x4.splat(bytes), i32x4.mul(rows, i32x4.splat(width)));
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

import { fourFrom, luckOf, onGrid, storePicked } from "../numbers";

export function listRows(entries: u32, start: i32, end: i32): void {
  let row = start;
  for (; row + 4 <= end; row += 4) v128.store(entries + (<u32> row << 2), fourFrom(row));
  for (; row < end; row++) store<i32>(entries + (<u32> row << 2), row);
}

export function addToScores(scores: u32, list: u32, count: u32, value: f64): void {
  for (const end = list + (count << 2); list < end; list += 4) {
    const at = scores + (load<u32>(list) << 2);
    store<f32>(at, <f32> (<f64> load<f32>(at) + value));
  }
}

/** The chances of two rows, given their slopes. */
// @inline
function chancesOf(one: v128, other: v128, rates: v128): v128 {
  const first = f64x2.mul(f64x2.abs(one), rates), second = f64x2.mul(f64x2.abs(other), rates);
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}

export function sampleByGradient(
  entries: u32,
  slopes: u32,
  start: i32,
  end: i32,
  perGradient: f64,
  perHessian: f64,
  seed: i32,
  gridShift: f64,
  spare: u32,
): u32 {
  const rates = f64x2(perGradient, perHessian), shift = f64x2.splat(gridShift), list = entries + (<u32> start << 2);
  // Both sides are written in the spare list, whose slack takes what `storePicked` writes beyond them.
  const skipped = spare + (<u32> (end - start) << 2) + 16;
  let front = spare, back = skipped;
  for (let row = start; row < end; row += 4) {
    const at = slopes + (<u32> row << 4), four = fourFrom(row);
    const low = f32x4.demote_f64x2_zero(chancesOf(v128.load(at), v128.load(at, 16), rates));
    const high = f32x4.demote_f64x2_zero(chancesOf(v128.load(at, 32), v128.load(at, 48), rates));
    const luck = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(luckOf(four, seed), 8)), f32x4.splat(1.0 / 16777216));
    const taken = i32x4.bitmask(f32x4.lt(luck, v128.shuffle<f64>(low, high, 0, 2)));
    const present = (1 << min(4, end - row)) - 1;
    front = storePicked(front, four, taken & present);
    back = storePicked(back, four, ~taken & present);
  }
  let to = list;
  for (let from = spare; from < front; from += 4, to += 4) {
    const row = load<u32>(from), pair = v128.load(slopes + (row << 4));
    const inflation = f64x2.pmax(f64x2.splat(1), f64x2.div(f64x2.splat(1), chancesOf(pair, pair, rates)));
    v128.store(slopes + (row << 4), onGrid(f64x2.mul(pair, inflation), shift));
    store<u32>(to, row);
  }
  let from = skipped;
  for (; from + 16 <= back; from += 16, to += 16) v128.store(to, v128.load(from));
  for (; from < back; from += 4, to += 4) store<u32>(to, load<u32>(from));
  return front - spare >> 2;
}

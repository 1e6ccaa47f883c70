/** Rows go two at a time. An odd last one takes the same instructions, so where a shard ends changes no result. */
import { scratch } from "../matrix";
import { onGrid } from "../numbers";

/** e^x to about ten digits, as 2^n × e^rest. */
// @inline
function exp(x: v128): v128 {
  x = f64x2.pmin(f64x2.pmax(x, f64x2.splat(-700)), f64x2.splat(700));
  // Adding this rounds to a whole number, and leaves that number's exponent in the lowest bits.
  const shift = f64x2.splat(6755399441055744.0 + 1023);
  const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), shift);
  const rest = f64x2.sub(x, f64x2.mul(f64x2.sub(shifted, shift), f64x2.splat(Math.LN2)));
  const square = f64x2.mul(rest, rest), fourth = f64x2.mul(square, square);
  const low = f64x2.add(line(rest, 1, 1), f64x2.mul(square, line(rest, 1.0 / 2, 1.0 / 6)));
  const high = f64x2.add(line(rest, 1.0 / 24, 1.0 / 120), f64x2.mul(square, line(rest, 1.0 / 720, 1.0 / 5040)));
  const series = f64x2.add(low, f64x2.mul(fourth, f64x2.add(high, f64x2.mul(fourth, f64x2.splat(1.0 / 40320)))));
  return f64x2.mul(series, i64x2.shl(shifted, 52));
}

// @inline
function line(x: v128, constant: f64, slope: f64): v128 {
  return f64x2.add(f64x2.splat(constant), f64x2.mul(x, f64x2.splat(slope)));
}

// @inline
function loadFloats(at: u32): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

// @inline
function storeFloats(at: u32, pair: v128, isWhole: bool): void {
  const floats = f32x4.demote_f64x2_zero(pair);
  if (isWhole) store<i64>(at, i64x2.extract_lane(floats, 0));
  else store<i32>(at, i32x4.extract_lane(floats, 0));
}

export function updateProbabilities(
  scores: u32,
  probabilities: u32,
  classes: u32,
  rows: u32,
  start: u32,
  end: u32,
): void {
  const step = rows << 2, last = classes * step;
  for (let row = start; row < end; row += 2) {
    const from = scores + (row << 2), to = probabilities + (row << 2), isWhole = row + 1 < end;
    let highest = loadFloats(from), sum = f64x2.splat(0);
    for (let at = step; at < last; at += step) highest = f64x2.pmax(highest, loadFloats(from + at));
    for (let at: u32 = 0; at < last; at += step) {
      const power = exp(f64x2.sub(loadFloats(from + at), highest));
      sum = f64x2.add(sum, power);
      storeFloats(to + at, power, isWhole);
    }
    const scale = f64x2.div(f64x2.splat(1), sum);
    for (let at: u32 = 0; at < last; at += step) storeFloats(to + at, f64x2.mul(loadFloats(to + at), scale), isWhole);
  }
}

export function updateSlopes(
  slopes: u32,
  outputs: u32,
  targets: u32,
  weights: u32,
  classes: i32,
  positive: i32,
  gridStep: f64,
  gridShift: f64,
  start: u32,
  end: u32,
): void {
  const one = f64x2.splat(1), least = f64x2.splat(gridStep), shift = f64x2.splat(gridShift);
  // The classes' trees all move at once, and would overshoot without this.
  const damping = f64x2.splat(classes > 2 ? <f64> classes / <f64> (classes - 1) : 1);
  let sizes = f64x2.splat(0);
  for (let row = start; row < end; row += 2) {
    let gradients = loadFloats(outputs + (row << 2)), hessians = one;
    if (classes == 0) gradients = f64x2.sub(gradients, v128.load(targets + (row << 3)));
    else {
      const chances = classes > 2 ? gradients : f64x2.div(one, f64x2.add(one, exp(f64x2.neg(gradients))));
      const isPositive = i64x2.eq(v128.load32x2_u(targets + (row << 2)), i64x2.splat(positive));
      gradients = f64x2.sub(chances, v128.and(isPositive, one));
      hessians = f64x2.mul(f64x2.mul(damping, chances), f64x2.sub(one, chances));
    }
    const weight = weights != 0 ? v128.load(weights + (row << 3)) : one;
    gradients = onGrid(f64x2.mul(weight, gradients), shift);
    hessians = onGrid(f64x2.pmax(f64x2.mul(weight, hessians), least), shift);
    const first = v128.shuffle<f64>(gradients, hessians, 0, 2), second = v128.shuffle<f64>(gradients, hessians, 1, 3);
    v128.store(slopes + (row << 4), first);
    sizes = f64x2.add(sizes, f64x2.abs(first));
    if (row + 1 == end) break;
    v128.store(slopes + (row << 4), second, 16);
    sizes = f64x2.add(sizes, f64x2.abs(second));
  }
  v128.store(scratch, sizes);
}

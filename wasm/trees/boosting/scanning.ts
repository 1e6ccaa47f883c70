import { scratch } from "../matrix";
import { sumOfPair } from "../numbers";

export function scanGradients(
  cells: u32,
  bins: u32,
  count: i32,
  gradient: f64,
  hessian: f64,
  least: f64,
  l2: f64,
  best: f64,
): i32 {
  const total = f64x2(gradient, hessian), penalty = f64x2.splat(l2);
  let last = -1, left = f64x2.splat(0);
  for (let at = 0; at < count; at++) {
    left = f64x2.add(left, v128.load(cells + (<u32> load<u8>(bins + at) << 4)));
    const right = f64x2.sub(total, left);
    if (f64x2.extract_lane(left, 1) < least) continue;
    if (f64x2.extract_lane(right, 1) < least) break;
    const gradients = v128.shuffle<f64>(left, right, 0, 2);
    const crossed = f64x2.add(v128.shuffle<f64>(left, right, 3, 1), penalty);
    const score = sumOfPair(f64x2.mul(f64x2.mul(gradients, gradients), crossed)) /
      (f64x2.extract_lane(crossed, 0) * f64x2.extract_lane(crossed, 1));
    if (score <= best) continue;
    best = score;
    last = at;
    v128.store(scratch, left);
    store<f64>(scratch, score, 16);
  }
  return last;
}

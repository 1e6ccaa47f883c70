import type { Random } from "../../base/random.ts";
import { type Points, squaredDistance } from "./points.ts";

/**
 * Greedy k-means++: each centre is the best of a few points, drawn in proportion to their squared distance from the
 * centres so far. Gives fewer than `k` centres when there are fewer different points.
 */
export function seedCentres(points: Points, k: number, random: Random): Float64Array {
  const { coordinates, count, dimensions } = points;
  const chosen = [random.below(count)];
  const nearest = new Float64Array(count).fill(Infinity);
  const draws = 2 + Math.floor(Math.log(k));
  let remaining = inertiaWith(points, chosen[0], nearest, true);
  while (chosen.length < k && remaining > 0) {
    const candidates = Array.from({ length: draws }, () => drawWeighted(nearest, random.next() * remaining));
    const inertias = candidates.map((candidate) => inertiaWith(points, candidate, nearest, false));
    const best = candidates[inertias.indexOf(Math.min(...inertias))];
    chosen.push(best);
    remaining = inertiaWith(points, best, nearest, true);
  }
  return Float64Array.from(chosen.flatMap((at) => [...coordinates.subarray(at * dimensions, (at + 1) * dimensions)]));
}

/** The inertia if `candidate` were a centre too. With `adopt`, `nearest` is updated to say that it is. */
function inertiaWith(points: Points, candidate: number, nearest: Float64Array, adopt: boolean): number {
  const { coordinates, count, dimensions } = points;
  let inertia = 0;
  for (let point = 0; point < count; point++) {
    const distance = Math.min(nearest[point], squaredDistance(coordinates, point, coordinates, candidate, dimensions));
    if (adopt) nearest[point] = distance;
    inertia += distance;
  }
  return inertia;
}

function drawWeighted(weights: Float64Array, threshold: number): number {
  let at = 0;
  for (let sum = weights[0]; sum <= threshold && at < weights.length - 1;) sum += weights[++at];
  return at;
}

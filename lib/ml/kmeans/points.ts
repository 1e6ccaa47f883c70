/** Points of `dimensions` coordinates each, end to end. */
export interface Points {
  readonly coordinates: Float64Array;
  readonly count: number;
  readonly dimensions: number;
}

export function squaredDistance(
  left: Float64Array,
  leftPoint: number,
  right: Float64Array,
  rightPoint: number,
  dimensions: number,
): number {
  let sum = 0;
  for (let axis = 0, a = leftPoint * dimensions, b = rightPoint * dimensions; axis < dimensions; axis++) {
    const gap = left[a + axis] - right[b + axis];
    sum += gap * gap;
  }
  return sum;
}

/** The nearest centre to each point, or -1 for a point with a missing coordinate, and the sum of squared distances. */
export function assign(points: Points, centres: Float64Array): { clusters: Int32Array; inertia: number } {
  const { coordinates, count, dimensions } = points;
  const clusters = new Int32Array(count).fill(-1);
  const k = centres.length / dimensions;
  let inertia = 0;
  for (let point = 0; point < count; point++) {
    let nearest = Infinity;
    for (let centre = 0; centre < k; centre++) {
      const distance = squaredDistance(coordinates, point, centres, centre, dimensions);
      if (!(distance < nearest)) continue;
      nearest = distance;
      clusters[point] = centre;
    }
    if (clusters[point] >= 0) inertia += nearest;
  }
  return { clusters, inertia };
}

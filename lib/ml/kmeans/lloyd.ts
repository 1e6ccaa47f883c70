import { type Points, squaredDistance } from "./points.ts";

/**
 * Lloyd's algorithm, until no centre moves further than `tolerance`. Each point keeps a bound on its distances (Hamerly,
 * 2010), so that a round measures only the few near a border.
 */
export function refineCentres(points: Points, start: Float64Array, iterations: number, tolerance = 0): Float64Array {
  const clustering = new Clustering(points, start.slice());
  for (let round = 0; round < iterations; round++) {
    clustering.reassign();
    if (clustering.moveCentres() <= tolerance) break;
  }
  return clustering.centres;
}

class Clustering {
  readonly #clusterOf: Int32Array;
  /** At least this much nearer to its own centre than to any other, when last measured, plus the `#drift` then. */
  readonly #margins: Float64Array;
  /** For each cluster, the most that its points' margins can have shrunk since the start. */
  readonly #drift: Float64Array;
  readonly #sizes: Int32Array;
  /** Of each cluster's points, measured from the first point so that large coordinates stay precise. */
  readonly #sums: Float64Array;

  constructor(readonly points: Points, readonly centres: Float64Array) {
    const k = centres.length / points.dimensions;
    this.#clusterOf = new Int32Array(points.count);
    this.#margins = new Float64Array(points.count).fill(-Infinity);
    this.#drift = new Float64Array(k);
    this.#sizes = new Int32Array(k);
    this.#sums = new Float64Array(centres.length);
    for (let point = 0; point < points.count; point++) this.#count(point, 0, 1);
  }

  /** Gives each point to its nearest centre. */
  reassign(): void {
    const clusterOf = this.#clusterOf;
    const margins = this.#margins;
    const drift = this.#drift;
    for (let point = 0; point < clusterOf.length; point++) {
      if (margins[point] <= drift[clusterOf[point]]) this.#measure(point);
    }
  }

  /** Moves each centre to the mean of its points, and returns the longest move. */
  moveCentres(): number {
    const { centres, points: { coordinates, dimensions } } = this;
    this.#sizes.forEach((size, cluster) => size === 0 && this.#refill(cluster));
    const before = centres.slice();
    for (let at = 0; at < centres.length; at++) {
      centres[at] = coordinates[at % dimensions] + this.#sums[at] / this.#sizes[Math.floor(at / dimensions)];
    }
    const moves = this.#drift.map((_, at) => Math.sqrt(squaredDistance(before, at, centres, at, dimensions)));
    const longest = moves.reduce((most, move) => Math.max(most, move));
    moves.forEach((move, cluster) => this.#drift[cluster] += move + longest);
    return longest;
  }

  #measure(point: number): void {
    const { centres, points: { coordinates, dimensions } } = this;
    let best = 0;
    let nearest = Infinity;
    let second = Infinity;
    for (let centre = 0, k = this.#sizes.length; centre < k; centre++) {
      const distance = squaredDistance(coordinates, point, centres, centre, dimensions);
      if (distance < nearest) {
        second = nearest;
        nearest = distance;
        best = centre;
      } else if (distance < second) second = distance;
    }
    this.#margins[point] = Math.sqrt(second) - Math.sqrt(nearest) + this.#drift[best];
    if (best !== this.#clusterOf[point]) this.#move(point, best);
  }

  /** An empty cluster takes the point that lies farthest from its centre. */
  #refill(empty: number): void {
    const { centres, points: { coordinates, dimensions } } = this;
    let farthest = 0;
    let greatest = -1;
    this.#clusterOf.forEach((cluster, point) => {
      const distance = squaredDistance(coordinates, point, centres, cluster, dimensions);
      if (this.#sizes[cluster] > 1 && distance > greatest) [farthest, greatest] = [point, distance];
    });
    this.#move(farthest, empty);
    this.#margins[farthest] = -Infinity;
  }

  #move(point: number, cluster: number): void {
    this.#count(point, this.#clusterOf[point], -1);
    this.#count(point, cluster, 1);
    this.#clusterOf[point] = cluster;
  }

  #count(point: number, cluster: number, sign: 1 | -1): void {
    const { coordinates, dimensions } = this.points;
    this.#sizes[cluster] += sign;
    for (let axis = 0; axis < dimensions; axis++) {
      this.#sums[cluster * dimensions + axis] += sign * (coordinates[point * dimensions + axis] - coordinates[axis]);
    }
  }
}

import { z } from "zod";
import { QuiverError } from "../../base/errors.ts";
import { Random } from "../../base/random.ts";
import type { Dataset, FitOptions, Model, ModelState } from "../estimator.ts";
import { allRows } from "../rows.ts";
import { checkLayout, trainingRows } from "../training.ts";
import { refineCentres } from "./lloyd.ts";
import { assign, type Points } from "./points.ts";
import { seedCentres } from "./seeding.ts";

export const kMeansSettings = z.strictObject({
  clusters: z.int().min(1).describe("How many clusters to find"),
  restarts: z.int().min(1).default(10).describe("Tries from different starting centres; the tightest is kept"),
  iterations: z.int().min(1).default(300).describe("The most rounds in each try"),
});

export class KMeansModel implements Model {
  /** `inertia` is the sum of the training rows' squared distances from their centres. */
  constructor(readonly centres: number[][], readonly inertia: number) {}

  /** Each row's nearest centre, or NaN for a row with a missing value. */
  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    checkLayout(data, new Int32Array(this.centres[0].length).fill(-1));
    const { clusters } = assign(pointsOf(data, rows), Float64Array.from(this.centres.flat()));
    return new Float64Array(clusters).map((cluster) => cluster < 0 ? NaN : cluster);
  }

  state(): ModelState {
    return { kind: "kmeans", settings: { centres: this.centres, inertia: this.inertia }, arrays: {} };
  }
}

export function restoreKMeans({ settings }: ModelState): KMeansModel {
  return new KMeansModel(settings.centres as number[][], settings.inertia as number);
}

/** Centres come sorted by their coordinates, so that a cluster's number does not depend on which try found it. */
export function fitKMeans(
  settings: z.input<typeof kMeansSettings>,
  data: Dataset,
  options: Omit<FitOptions, "weights"> = {},
): KMeansModel {
  const { clusters, restarts, iterations } = kMeansSettings.parse(settings);
  const rows = trainingRows(data, undefined, options);
  const points = pointsOf(data, rows);
  checkComplete(points, rows);
  const tries = Array.from({ length: restarts }, (_, restart) => {
    const start = seedCentres(points, clusters, new Random(options.seed ?? 0, restart));
    checkEnough(start.length / points.dimensions, clusters);
    const centres = refineCentres(points, start, iterations);
    options.progress?.(restart + 1, restarts);
    return { centres, inertia: assign(points, centres).inertia };
  });
  const { centres, inertia } = tries.reduce((best, other) => other.inertia < best.inertia ? other : best);
  const { dimensions } = points;
  const listed = Array.from(
    { length: clusters },
    (_, at) => [...centres.slice(at * dimensions, (at + 1) * dimensions)],
  );
  return new KMeansModel(listed.sort(byCoordinates), inertia);
}

function byCoordinates(left: number[], right: number[]): number {
  return left.map((value, axis) => value - right[axis]).find((gap) => gap !== 0) ?? 0;
}

function pointsOf({ features }: Dataset, rows: Int32Array): Points {
  const dimensions = features.length;
  if (dimensions === 0) throw new QuiverError("K-means needs at least one column of numbers.");
  const coordinates = new Float64Array(rows.length * dimensions);
  features.forEach((feature, axis) => {
    if (feature.kind !== "number") {
      throw new QuiverError(`K-means needs numbers, but feature ${axis + 1} is a category.`);
    }
    for (let at = 0; at < rows.length; at++) coordinates[at * dimensions + axis] = feature.values[rows[at]];
  });
  return { coordinates, count: rows.length, dimensions };
}

function checkComplete({ coordinates, dimensions }: Points, rows: Int32Array): void {
  const gap = coordinates.findIndex((value) => !Number.isFinite(value));
  if (gap < 0) return;
  throw new QuiverError(
    `K-means needs finite numbers, but feature ${gap % dimensions + 1} is ${coordinates[gap]} in row ` +
      `${rows[Math.floor(gap / dimensions)] + 1}. Remove such rows first.`,
  );
}

function checkEnough(different: number, clusters: number): void {
  if (different >= clusters) return;
  throw new QuiverError(
    `Cannot find ${clusters} clusters among ${different} different points. Ask for fewer clusters.`,
  );
}

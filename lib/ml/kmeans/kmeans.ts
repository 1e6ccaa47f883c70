import type { z } from "zod";
import { QuiverError } from "../../base/errors.ts";
import { Random } from "../../base/random.ts";
import type { Dataset, FitOptions } from "../estimator.ts";
import { momentsOf } from "../moments.ts";
import { allRows, sampleRows } from "../rows.ts";
import { checkLayout, trainingRows } from "../training.ts";
import { refineCentres } from "./lloyd.ts";
import { assign, type Points } from "./points.ts";
import { seedCentres } from "./seeding.ts";
import { kMeansSettings } from "./settings.ts";

/** Tries stop once centres move by less than this share of the points' spread. Only the best is run to the end. */
const ROUGH_TOLERANCE = 0.01;
/** Enough to tell good centres from poor ones. */
const SAMPLE_ROWS = 30_000;
const SAMPLE_ROWS_PER_CLUSTER = 1000;

export class KMeansModel {
  /** `inertia` is the sum of the training rows' squared distances from their centres. */
  constructor(readonly centres: number[][], readonly inertia: number) {}

  /** Each row's nearest centre, or NaN for a row with a missing value. */
  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    checkLayout(data, new Int32Array(this.centres[0].length).fill(-1));
    const { clusters } = assign(pointsOf(data, rows), Float64Array.from(this.centres.flat()));
    return new Float64Array(clusters).map((cluster) => cluster < 0 ? NaN : cluster);
  }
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
  const seed = options.seed ?? 0;
  const sample = pointsOf(data, sampleRows(rows, Math.max(SAMPLE_ROWS, SAMPLE_ROWS_PER_CLUSTER * clusters), seed));
  const tolerance = ROUGH_TOLERANCE * Math.sqrt(meanVariance(data, rows));
  const tries = Array.from({ length: restarts }, (_, restart) => {
    // The first try sees every row, in case the sample lacks a small, distant cluster.
    const seen = restart === 0 ? points : sample;
    const start = seedCentres(seen, clusters, new Random(seed, restart + 1));
    if (restart === 0) checkEnough(start.length / points.dimensions, clusters);
    options.progress?.(restart, restarts);
    return refineCentres(seen, start, iterations, tolerance);
  });
  const complete = tries.slice(1).filter((centres) => centres.length === tries[0].length);
  const finalists = complete.length > 0 ? [tries[0], tightest(sample, complete)] : [tries[0]];
  const centres = refineCentres(points, tightest(points, finalists), iterations);
  const { dimensions } = points;
  const listed = Array.from(
    { length: clusters },
    (_, at) => [...centres.slice(at * dimensions, (at + 1) * dimensions)],
  );
  return new KMeansModel(listed.sort(byCoordinates), assign(points, centres).inertia);
}

function tightest(points: Points, candidates: Float64Array[]): Float64Array {
  const inertias = candidates.map((centres) => assign(points, centres).inertia);
  return candidates[inertias.indexOf(Math.min(...inertias))];
}

function meanVariance({ features }: Dataset, rows: Int32Array): number {
  const variances = features.map((feature) => feature.kind === "number" ? momentsOf(feature.values, rows).variance : 0);
  return variances.reduce((sum, variance) => sum + variance) / features.length;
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

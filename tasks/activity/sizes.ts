import { z } from "zod";

const count = z.int().min(1);

export const sizesSchema = z.object({
  trainingRows: count,
  minLeaf: count,
  minBatch: count,
  maxBatch: count,
  rate: z.number().min(0),
});

export type Sizes = z.output<typeof sizesSchema>;

const LARGE = { rows: 700_000, trainingRows: 100_000, minLeaf: 1000, minBatch: 2000 };
const SMALLEST_TRAINING_BOUND = 5000;
/** A stream is cut into at least about this many batches, so that it sees several retrainings. */
const BATCHES = 40;

/** How many of the rows form the static sample, when the rest are streamed. */
export function staticRows(rows: number, trainingRows: number): number {
  return Math.min(trainingRows, Math.ceil(rows / 2));
}

/** Fills in what was not `given`: the defaults for large data, scaled down for fewer `rows`. */
export function sizesFor(rows: number, given: Partial<Sizes>): Sizes {
  const scale = Math.min(1, rows / LARGE.rows);
  const trainingRows = given.trainingRows ?? Math.max(SMALLEST_TRAINING_BOUND, Math.round(LARGE.trainingRows * scale));
  const learned = staticRows(rows, trainingRows);
  // Large leaves are there to save time, which small data does not need, so they shrink faster than the data.
  const minLeaf = given.minLeaf ?? Math.ceil(LARGE.minLeaf * Math.min(1, learned / LARGE.trainingRows) ** 2);
  const usualBatch = Math.max(1, Math.min(LARGE.minBatch, Math.floor((rows - learned) / BATCHES / 2)));
  const minBatch = Math.min(given.minBatch ?? usualBatch, given.maxBatch ?? Infinity);
  const maxBatch = given.maxBatch ?? 2 * minBatch;
  return { trainingRows, minLeaf, minBatch, maxBatch, rate: given.rate ?? 0 };
}

import { basename } from "node:path";
import {
  EmptySourceError,
  type Frame,
  isDocument,
  QuiverError,
  readFiles,
  type ReadOptions,
  readOptions,
  readOutputs,
  type ReadParams,
  type Returned,
  source,
  table,
  task,
  type TaskContext,
  value,
} from "quiver";
import { z } from "zod";
import { cellAt, NO_DISTRICT, zoneWithId } from "../districts.ts";
import { DAY, HOUR_MS } from "../hours.ts";
import { periodsOf, periodsSchema } from "../periods.ts";
import { COUNT_COLUMNS, HourlyCounts } from "./counts.ts";
import { TRIP_COLUMNS } from "./layouts.ts";

export const LONGEST_TRIP_MS = DAY * HOUR_MS;

/**
 * What became of one file's rows. `lostDropoffs` are trips that count as pickups only. Trips without a date
 * are left out here, and counted with the stray dates when the files are merged.
 */
export const tallySchema = z.object({
  read: z.int(),
  rejected: z.int(),
  invalidPlace: z.int(),
  lostDropoffs: z.int(),
  periods: periodsSchema,
  /** Why the file is no file of trips. That is a fault only if it holds for every file. */
  skipped: z.string().optional(),
});

export type Faults = Record<"invalidPlace" | "lostDropoffs", number>;

export const countOutputs = { counts: table(COUNT_COLUMNS), tally: value(tallySchema), rejects: readOutputs.rejects };

/** Counts one file's pickups and drop-offs by district and hour. */
export const countTrips = task({
  inputs: { file: source(), options: value(readOptions) },
  output: countOutputs,
  async run({ file, options }, context) {
    if (isDocument(file)) return skipped(`${basename(file)} is a document, not data.`);
    try {
      return await countFile(file, options, context);
    } catch (error) {
      if (error instanceof EmptySourceError) return skipped(error.message);
      throw error;
    }
  },
});

export function skipped(reason: string): Returned<typeof countOutputs> {
  const tally = { read: 0, rejected: 0, invalidPlace: 0, lostDropoffs: 0, periods: [], skipped: reason };
  return { counts: [], tally, rejects: [] };
}

export async function countFile(
  file: string,
  options: ReadParams,
  context: TaskContext,
): Promise<Returned<typeof countOutputs>> {
  const { table: trips, rejects, counts: rows } = await readFiles(file, { ...readingOfTrips(options), context });
  requirePlace(file, trips);
  const counts = new HourlyCounts();
  const faults = { invalidPlace: 0, lostDropoffs: 0 };
  for (const batch of trips.batches()) addTrips(batch, counts, faults);
  const tally = { ...rows, ...faults, periods: periodsOf(counts.pickupsByHour()) };
  return { counts: counts.take(), tally, rejects };
}

export function readingOfTrips(options: ReadParams): ReadOptions<typeof TRIP_COLUMNS> {
  return { ...options, wanted: TRIP_COLUMNS, others: "drop", usualDateOrder: "mdy" };
}

export function requirePlace(file: string, { columns }: Frame): void {
  if ("pickup_zone" in columns || ("pickup_latitude" in columns && "pickup_longitude" in columns)) return;
  throw new QuiverError(
    `${basename(file)} does not say where trips began. It needs pickup_latitude and pickup_longitude, or ` +
      "pickup_zone. If it has them under other names, add --columns old=new,….",
  );
}

export function addTrips(trips: Frame, counts: HourlyCounts, faults: Faults): void {
  const [starts, origins] = [trips.numbers("pickup_datetime"), districtsOf(trips, "pickup")];
  const ends = "dropoff_datetime" in trips.columns ? trips.numbers("dropoff_datetime") : undefined;
  const destinations = districtsOf(trips, "dropoff");
  for (let row = 0; row < starts.length; row++) {
    if (origins[row] === NO_DISTRICT) faults.invalidPlace++;
    else if (!Number.isNaN(starts[row])) {
      counts.add(Math.floor(starts[row] / HOUR_MS), origins[row], 1, 0);
      if (!ends) continue;
      // A drop-off dated before its pickup would put a trip into the features of hours before it began.
      const isTimely = ends[row] >= starts[row] && ends[row] - starts[row] <= LONGEST_TRIP_MS;
      if (!isTimely || destinations[row] === NO_DISTRICT) faults.lostDropoffs++;
      else counts.add(Math.floor(ends[row] / HOUR_MS), destinations[row], 0, 1);
    }
  }
}

function districtsOf(trips: Frame, end: "pickup" | "dropoff"): Int32Array {
  const [latitudes, longitudes, zones] = ["latitude", "longitude", "zone"]
    .map((part) => `${end}_${part}` in trips.columns ? trips.numbers(`${end}_${part}`) : undefined);
  const districts = new Int32Array(trips.numRows);
  for (let row = 0; row < districts.length; row++) {
    if (latitudes && longitudes) districts[row] = cellAt(latitudes[row], longitudes[row]);
    if (zones && districts[row] === NO_DISTRICT) districts[row] = zoneWithId(zones[row]);
  }
  return districts;
}

import { list, QuiverError, table, task, value } from "quiver";
import { countOf, formatCount } from "quiver/text";
import { z } from "zod";
import { isCell } from "../districts.ts";
import { formatHour } from "../hours.ts";
import { covers, joinPeriods, type Periods, periodsSchema } from "../periods.ts";
import { tallySchema } from "./count.ts";
import { COUNT_COLUMNS, type CountBatch, type CountTable, forEachCount, HourlyCounts } from "./counts.ts";

const tripsSchema = z.object({
  read: z.int(),
  kept: z.int(),
  rejected: z.int(),
  invalidPlace: z.int(),
  strayDate: z.int(),
});

/** Adds up the files' counts, without the stray dates: those outside every period that some file covers. */
export const mergeDemand = task({
  inputs: { counts: list(table(COUNT_COLUMNS)), tallies: value(z.array(tallySchema)) },
  output: { demand: table(COUNT_COLUMNS), periods: value(periodsSchema), trips: value(tripsSchema) },
  run({ counts, tallies }, { note }) {
    const skipped = tallies.flatMap(({ skipped }) => skipped ?? []);
    if (skipped.length > 0 && skipped.length === tallies.length) throw new QuiverError(skipped[0]);
    if (skipped.length > 0) note(`Skipped ${countOf(skipped.length, "file")}. ${skipped[0]}`);
    const periods = joinPeriods(tallies.flatMap((tally) => tally.periods));
    const { lastFileOf, kept, hasBothKinds } = survey(counts, periods);
    const [read, rejected, invalidPlace, lostDropoffs] = (["read", "rejected", "invalidPlace", "lostDropoffs"] as const)
      .map((count) => tallies.reduce((sum, tally) => sum + tally[count], 0));
    const strayDate = read - rejected - invalidPlace - kept;
    note(
      `Kept ${formatCount(kept)} of ${countOf(read, "trip")}: ${formatCount(rejected)} could not be read, ` +
        `${formatCount(invalidPlace)} began at no valid place, and ${
          formatCount(strayDate)
        } had a stray or blank date.`,
    );
    if (lostDropoffs > 0) note(`Left out ${countOf(lostDropoffs, "drop-off")} with an invalid place or time.`);
    const spans = periods.map(({ first, last }) => `${formatHour(first)} to ${formatHour(last)}`);
    if (spans.length > 0) note(`The trips cover ${spans.join(", and ")}.`);
    if (hasBothKinds) {
      note(
        "Some trips have coordinates and others zone ids. Cells and zones are separate districts, so each seems " +
          "empty while the other kind was in use: run the two kinds of file apart.",
      );
    }
    return { demand: merged(counts, lastFileOf), periods, trips: { read, kept, rejected, invalidPlace, strayDate } };
  },
});

/** `lastFileOf` holds each covered hour, with the last file that has a row for it. */
function survey(
  files: CountTable[],
  periods: Periods,
): { lastFileOf: Map<number, number>; kept: number; hasBothKinds: boolean } {
  const lastFileOf = new Map<number, number>();
  const kinds = new Set<boolean>();
  let kept = 0;
  for (const [index, file] of files.entries()) {
    forEachCount(file, (hour, district, pickups) => {
      if (!covers(periods, hour)) return;
      lastFileOf.set(hour, index);
      kinds.add(isCell(district));
      kept += pickups;
    });
  }
  return { lastFileOf, kept, hasBothKinds: kinds.size > 1 };
}

/** An hour is written once its last file is in, so a run of monthly files needs the memory of one. */
function* merged(files: CountTable[], lastFileOf: Map<number, number>): Generator<CountBatch> {
  const pending = new HourlyCounts();
  for (const [index, file] of files.entries()) {
    forEachCount(file, (hour, district, pickups, dropoffs) => {
      if (lastFileOf.has(hour)) pending.add(hour, district, pickups, dropoffs);
    });
    yield pending.take((hour) => lastFileOf.get(hour) === index);
  }
}

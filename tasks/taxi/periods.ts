import { z } from "zod";
import { DAY, dayOf } from "./hours.ts";

/** A day with fewer trips than this share of a typical day's is the work of a wrong clock. */
const THINNEST_DAY = 0.01;
/** So is a far-off group of days with no more than this share of the main group's trips, or than a typical day's. */
const SMALLEST_GROUP = 0.1;
/** A longer silence is missing data, not a time without demand. */
const LONGEST_LULL_DAYS = 14;

/** The stretches of time that the trips cover, as first and last hour, in order. */
export const periodsSchema = z.array(z.object({ first: z.int(), last: z.int() }));

export type Periods = z.output<typeof periodsSchema>;

/** The periods that one file covers. Its pickups outside them have stray dates, unless another file covers those. */
export function periodsOf(pickupsByHour: ReadonlyMap<number, number>): Periods {
  const hours = [...pickupsByHour.keys()].sort((a, b) => a - b);
  const days = [...Map.groupBy(hours, dayOf).values()].map((hours) => ({
    first: hours[0],
    last: hours[hours.length - 1],
    trips: hours.reduce((sum, hour) => sum + pickupsByHour.get(hour)!, 0),
  }));
  const typical = typicalDay(days.map(({ trips }) => trips));
  const busy = days.filter(({ trips }) => trips >= typical * THINNEST_DAY);
  const groups = joinPeriods(busy);
  const sizes = groups.map((group) =>
    busy.reduce((sum, { first, trips }) => covers([group], first) ? sum + trips : sum, 0)
  );
  const negligible = Math.min(typical, Math.max(...sizes) * SMALLEST_GROUP);
  return groups.filter((_, index) => sizes[index] > negligible);
}

/** Merges periods that overlap or lie close together. */
export function joinPeriods(periods: Periods): Periods {
  const joined: Periods = [];
  for (const { first, last } of periods.toSorted((a, b) => a.first - b.first)) {
    const open = joined.at(-1);
    if (open && first - open.last <= LONGEST_LULL_DAYS * DAY) open.last = Math.max(open.last, last);
    else joined.push({ first, last });
  }
  return joined;
}

export function covers(periods: Periods, hour: number): boolean {
  return periods.some(({ first, last }) => hour >= first && hour <= last);
}

/** The size of the day in which the median trip falls, which any number of near-empty days leaves alone. */
function typicalDay(tripsByDay: number[]): number {
  let left = tripsByDay.reduce((sum, trips) => sum + trips, 0) / 2;
  return tripsByDay.toSorted((a, b) => b - a).find((trips) => (left -= trips) <= 0) ?? 0;
}

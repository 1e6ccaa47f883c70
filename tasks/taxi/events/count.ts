import { list, optional, type Row, type Table, table, task, value } from "quiver";
import { countOf, formatCount } from "quiver/text";
import { z } from "zod";
import { dateOf, HOUR_MS } from "../hours.ts";
import { covers, type Periods, periodsSchema } from "../periods.ts";
import { answerSchema } from "./geocode.ts";
import { type Event, EVENT_COLUMNS, VENUE_COLUMNS } from "./read.ts";
import { Venues } from "./venues.ts";

const REACH_HOURS = 3;

/** Only the counts above zero. `offset` is the hours since the events began: -3 to 3. */
export const EVENT_COUNT_COLUMNS = {
  venue: "string",
  latitude: "float64",
  longitude: "float64",
  hour: "timestamp",
  offset: "int32",
  events: "int32",
} as const;

const inputs = {
  events: list(table(EVENT_COLUMNS)),
  venues: optional(table(VENUE_COLUMNS)),
  periods: value(periodsSchema),
};

/** The addresses that only a geocoder can place, of the events that matter to the trips. */
export const unknownAddresses = task({
  inputs,
  output: value(z.array(z.string())),
  run({ events, venues, periods }) {
    const known = new Venues(venues?.rows() ?? []);
    const unplaced = eventsDuring(periods, events).filter((event) => !known.positionOf(event));
    return [...new Set(unplaced.flatMap(({ address }) => address ?? []))].sort();
  },
});

/** Counts events by venue and hour, from three hours before each to three after. */
export const countEvents = task({
  inputs: { ...inputs, answers: value(z.array(answerSchema)) },
  output: table(EVENT_COUNT_COLUMNS),
  run({ events, venues, periods, answers }, { note }) {
    const known = new Venues(venues?.rows() ?? [], answers);
    const during = eventsDuring(periods, events);
    const bySite = Map.groupBy(during, (event) => known.siteOf(event));
    const counts: Row<typeof EVENT_COUNT_COLUMNS>[] = [];
    for (const [site, held] of bySite) {
      if (!site) continue;
      const { label: venue, latitude, longitude } = site;
      for (const [start, { length: events }] of Map.groupBy(held, startHour)) {
        for (let offset = -REACH_HOURS; offset <= REACH_HOURS; offset++) {
          counts.push({ venue, latitude, longitude, hour: dateOf(start + offset), offset, events });
        }
      }
    }
    const read = events.reduce((sum, { numRows }) => sum + numRows, 0);
    const unplaced = bySite.get(undefined)?.length ?? 0;
    note(
      `Counted ${formatCount(during.length - unplaced)} of ${countOf(read, "event")}, at ` +
        `${countOf(bySite.size - Math.sign(unplaced), "venue")}: ${formatCount(read - during.length)} are not dated ` +
        `during the trips, and ${formatCount(unplaced)} have no known place` +
        (unplaced > 0 ? ", which --venues or --geocoder may give." : "."),
    );
    const lost = (venues?.numRows ?? 0) - known.listed;
    if (lost > 0) note(`Left out ${countOf(lost, "row")} of --venues without a position near New York.`);
    return counts;
  },
});

/** Those within reach of a covered hour, or of the coming one. */
function eventsDuring(periods: Periods, tables: Table<typeof EVENT_COLUMNS>[]): Event[] {
  const reach = periods.map(({ first, last }) => ({ first: first - REACH_HOURS, last: last + 1 + REACH_HOURS }));
  return tables.flatMap((events) => events.rows()).filter((event) => covers(reach, startHour(event)));
}

function startHour({ start }: Event): number {
  return Math.floor((start?.getTime() ?? NaN) / HOUR_MS);
}

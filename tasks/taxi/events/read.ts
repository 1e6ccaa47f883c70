import { QuiverError, type Row, source, table, task, type TaskContext } from "quiver";
import { POSITION_COLUMNS } from "../places.ts";
import { besideInput, type FileBeside, readBeside } from "../read-beside.ts";

export const VENUE_COLUMNS = { venue: "string", address: "string", latitude: "float64", longitude: "float64" } as const;
export const EVENT_COLUMNS = { start: "timestamp", ...VENUE_COLUMNS } as const;

export type Venue = Row<typeof VENUE_COLUMNS>;
export type Event = Row<typeof EVENT_COLUMNS>;

const START_NAMES = [
  "start",
  "start_date_time",
  "starts_at",
  "start_local",
  "datetime_local",
  "datetime",
  "start_date",
];
const HAS_OFFSET = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*(Z|[-+]\d\d(:?\d\d)?)$/i;

/** A feed's nested fields arrive under joined names, such as `venue_name`. */
const PLACE = {
  venue: { type: "string", aliases: ["venue_name"], optional: true },
  address: { type: "string", aliases: ["venue_address", "street_address", "event_location"], optional: true },
  latitude: { ...POSITION_COLUMNS.latitude, aliases: nested("latitude", "lat"), optional: true },
  longitude: { ...POSITION_COLUMNS.longitude, aliases: nested("longitude", "lon", "lng"), optional: true },
} as const;

/** Reads events: a start time, and a position, an address or the name of a listed venue. */
export const readEvents = task({
  inputs: { source: source(), options: besideInput },
  output: table(EVENT_COLUMNS),
  run: ({ source, options }, context) => eventsIn({ path: source, param: "events", options }, context),
});

/** Reads venues: a position, with a name or an address. */
export const readVenues = task({
  inputs: { source: source(), options: besideInput },
  output: table(VENUE_COLUMNS),
  async run({ source, options }, context) {
    const wanted = { ...PLACE, ...POSITION_COLUMNS, venue: { ...PLACE.venue, aliases: ["venue_name", "name"] } };
    return (await readBeside({ path: source, param: "venues", options }, wanted, context)).rows().map(placeIn);
  },
});

export async function eventsIn(file: FileBeside, context: TaskContext): Promise<Event[]> {
  const wanted = { start_time: { type: "timestamp", aliases: START_NAMES, invalid: "null" }, ...PLACE } as const;
  const events = await readBeside(file, wanted, context);
  if (!Object.keys(PLACE).some((name) => name in events.columns)) {
    throw new QuiverError("The events have no place. Give them latitude and longitude, address, or venue.");
  }
  // The reader keeps the clock as written and drops any offset, so the text is needed too.
  const asText = { start_time: { type: "string", aliases: START_NAMES } } as const;
  const written = (await readBeside(file, asText)).values("start_time");
  return events.rows().map((row, at) => ({ start: inNewYork(row.start_time, written[at]), ...placeIn(row) }));
}

function inNewYork(start: Date | null, written: string | null): Date | null {
  if (!start || !written || !HAS_OFFSET.test(written)) return start;
  return new Date(`${Temporal.Instant.from(written).toZonedDateTimeISO("America/New_York").toPlainDateTime()}Z`);
}

/** The columns that the file lacks become null. */
function placeIn(row: object): Venue {
  const { venue = null, address = null, latitude = null, longitude = null }: Partial<Venue> = row;
  return { venue, address, latitude, longitude };
}

function nested(...names: string[]): string[] {
  return ["", "venue_", "location_", "venue_location_"].flatMap((parent) => names.map((name) => parent + name));
}

import { type Output, type OutputOf, QuiverError, type StageBuilder } from "quiver";
import { z } from "zod";
import { countEvents, unknownAddresses } from "./events/count.ts";
import { readEventFeed } from "./events/feed.ts";
import { webAddress } from "./events/address.ts";
import { geocode } from "./events/geocode.ts";
import { readEvents, readVenues } from "./events/read.ts";
import type { Periods } from "./periods.ts";
import { readBesideParam } from "./read-beside.ts";
import { fillWeather } from "./weather/fill.ts";
import { readWeather } from "./weather/read.ts";

const file = z.string().min(1).optional();

/** The params of `addWeather` and `addEvents`. */
export const surroundingsParams = {
  weather: file.describe("NOAA daily summaries: a file, folder or glob"),
  stations: file.describe("The weather stations' coordinates, where the weather files lack them"),
  events: file.describe("Events: start times, with coordinates, addresses or venue names"),
  eventFeed: webAddress.optional().describe(
    "Address of a paged JSON feed of events; may hold {page}, {offset} or {token}",
  ),
  venues: file.describe("Venues with coordinates; each event goes to the nearest"),
  geocoder: webAddress.includes("{address}", "must hold {address}").optional()
    .describe("Address of a geocoder, with {address} where the query goes"),
  geocoderRate: z.number().min(0).default(1).describe("Most requests a second to the geocoder; 0 for no limit"),
  readBeside: readBesideParam,
};

type Params = z.output<z.ZodObject<typeof surroundingsParams>>;
type Weather = OutputOf<typeof readWeather.output>;
type Events = OutputOf<typeof readEvents.output>;

/** Adds the stages that give each station's weather without gaps. `sample` stands in when the params name none. */
export function addWeather(
  stage: StageBuilder,
  { weather, stations, readBeside: options }: Params,
  periods: Output<Periods>,
  sample?: Weather,
): Weather | undefined {
  if (stations && !weather) throw new QuiverError("--stations only places the stations of --weather. Add --weather.");
  const readings = weather ? stage("read-weather", readWeather, { source: weather, stations, options }) : sample;
  return readings && stage("weather", fillWeather, { readings, periods });
}

/** Adds the stages that count events by venue and hour. `sample` stands in when the params name none. */
export function addEvents(
  stage: StageBuilder,
  params: Params,
  periods: Output<Periods>,
  sample?: Events,
): OutputOf<typeof countEvents.output> | undefined {
  const options = params.readBeside;
  const events: Events[] = [];
  if (params.events) events.push(stage("read-events", readEvents, { source: params.events, options }));
  if (params.eventFeed) events.push(stage("event-feed", readEventFeed, { address: params.eventFeed }));
  if (events.length === 0 && sample) events.push(sample);
  if (events.length === 0) {
    if (!params.venues && !params.geocoder) return undefined;
    throw new QuiverError("--venues and --geocoder only place events. Add --events or --event-feed.");
  }

  const venues = params.venues ? stage("venues", readVenues, { source: params.venues, options }) : undefined;
  const known = { events, venues, periods };
  const { geocoder, geocoderRate } = params;
  if (!geocoder) return stage("events", countEvents, { ...known, answers: [] });
  const address = stage("addresses", unknownAddresses, known);
  const pauseMs = geocoderRate > 0 ? 1000 / geocoderRate : 0;
  const limit = geocoderRate > 0 ? { name: "geocoder", max: 1 } : undefined;
  const answers = stage.each("geocode", geocode, { address }, { geocoder, pauseMs }, { limit });
  return stage("events", countEvents, { ...known, answers });
}

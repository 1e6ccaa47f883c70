import type { Table } from "quiver";
import type { District } from "../districts.ts";
import type { EVENT_COUNT_COLUMNS } from "../events/count.ts";
import type { Periods } from "../periods.ts";
import { type CountTable, forEachCount } from "../trips/counts.ts";
import type { WEATHER_COLUMNS } from "../weather/read.ts";
import { calendarOf } from "./calendar.ts";
import { type Areas, demandFeatures, type NumberColumns, type Traffic } from "./demand.ts";
import { eventFeatures } from "./events.ts";
import { Timeline } from "./timeline.ts";
import { weatherFeatures } from "./weather.ts";

export interface Evidence {
  readonly demand: CountTable;
  readonly periods: Periods;
  readonly weather?: Table<typeof WEATHER_COLUMNS>;
  readonly events?: Table<typeof EVENT_COUNT_COLUMNS>;
}

export interface DistrictFeatures {
  readonly timeline: Timeline;
  /** What is to be predicted. The last slot is the coming hour, whose pickups are not known. */
  readonly pickups: Float64Array;
  /** Those of an hour use no trip from that hour or later. */
  readonly columns: NumberColumns;
}

export async function featuresOf(district: District, evidence: Evidence): Promise<DistrictFeatures> {
  const { demand, periods, weather, events } = evidence;
  const timeline = new Timeline(periods);
  const calendar = await calendarOf(timeline);
  const areas = trafficAround(district, demand, timeline);
  const columns = {
    ...demandFeatures(timeline, calendar, areas),
    ...calendar,
    ...weather && weatherFeatures(timeline, weather, district.position),
    ...events && eventFeatures(timeline, events, district.position),
  };
  return { timeline, pickups: areas.district.pickups, columns };
}

function trafficAround({ code, neighbours }: District, demand: CountTable, timeline: Timeline): Areas {
  const empty = (): Traffic => ({ pickups: timeline.series(), dropoffs: timeline.series() });
  const areas = { district: empty(), neighbours: empty(), city: empty() };
  let [current, slot] = [NaN, 0];
  forEachCount(demand, (hour, district, pickups, dropoffs) => {
    // An hour's rows lie together, which spares nearly every look-up.
    if (hour !== current) slot = timeline.slotOf(current = hour)!;
    areas.city.pickups[slot] += pickups;
    areas.city.dropoffs[slot] += dropoffs;
    if (district !== code && !neighbours.includes(district)) return;
    const area = district === code ? areas.district : areas.neighbours;
    area.pickups[slot] += pickups;
    area.dropoffs[slot] += dropoffs;
  });
  return areas;
}

import { join } from "node:path";
import { Random, table, task, value } from "quiver";
import { z } from "zod";
import { weightedIndex } from "../synthetic-draws.ts";
import { syntheticNote } from "../synthetic-note.ts";
import { EVENT_COLUMNS } from "./events/read.ts";
import { dateOf, DAY, dayOf, formatHour, hourOfDay, startOfDay } from "./hours.ts";
import type { Position } from "./places.ts";
import { countFile, countOutputs } from "./trips/count.ts";
import { WEATHER_COLUMNS } from "./weather/read.ts";

export const SAMPLE_MONTHS: readonly string[] = ["2024-04", "2024-05"];

const FIRST_DAY = dayOf(startOfDay("2024-04-01"));
const DAYS = 62;
const GRID = { side: 5, latitude: 40.73, longitude: -74.01 };
const ARENA = { venue: "Sample Arena", address: null, latitude: 40.75, longitude: -73.99 };
const STATIONS = [{ station: "SAMPLE1", latitude: 40.78, longitude: -73.97 }, {
  station: "SAMPLE2",
  latitude: 40.7,
  longitude: -73.9,
}];
const EVENT_HOUR = 19;
const WORKDAY = [3, 2, 1, 1, 1, 3, 7, 11, 12, 9, 7, 7, 7, 8, 9, 11, 13, 16, 17, 15, 14, 13, 10, 6];
const WEEKEND = [13, 10, 7, 4, 2, 2, 2, 3, 4, 6, 8, 9, 10, 10, 10, 11, 12, 12, 13, 13, 12, 13, 15, 15];
const TRIPS_PER_POINT = 8;

/** Invents a month of trips in a TLC layout, and counts them just as a real file is counted. */
export const countSampleTrips = task({
  inputs: { month: value(z.string()), seed: value(z.int()) },
  output: countOutputs,
  run({ month, seed }, context) {
    const file = join(context.scratch, `synthetic-trips-${month}.csv`);
    Deno.writeTextFileSync(file, tripsOf(month, seed));
    return countFile(file, {}, context);
  },
});

/** The weather and events that moved the invented trips. */
export const sampleSurroundings = task({
  inputs: { seed: value(z.int()) },
  output: { weather: table(WEATHER_COLUMNS), events: table(EVENT_COLUMNS) },
  run({ seed }, { note }) {
    note(syntheticNote("invented trips, weather and events", "<file or folder>"));
    const days = Array.from(
      { length: DAYS },
      (_, index) => ({ day: FIRST_DAY + index, ...dayIn(FIRST_DAY + index, seed) }),
    );
    const random = new Random(seed);
    const weather = STATIONS.flatMap((station) =>
      days.map(({ day, rain }) => {
        const low = Math.round(42 + (day - FIRST_DAY) / 4 + 4 * random.normal());
        const wind = random.next() < 0.1 ? null : 3 + random.below(10);
        return {
          ...station,
          date: dateOf(day * DAY),
          precipitation: rain,
          min_temperature: low,
          max_temperature: low + 15,
          wind,
        };
      })
    );
    const events = days.filter(({ hasEvent }) => hasEvent).map(({ day }) => ({
      start: dateOf(day * DAY + EVENT_HOUR),
      ...ARENA,
    }));
    return { weather, events };
  },
});

/** `bustle` is what no feature records, and a model can only infer from the day's earlier hours. */
function dayIn(day: number, seed: number): { rain: number; hasEvent: boolean; bustle: number } {
  const random = new Random(seed, day);
  const rain = random.next() < 0.25 ? (1 + random.below(100)) / 100 : 0;
  return { rain, hasEvent: random.next() < 0.3, bustle: Math.exp(0.12 * random.normal()) };
}

/** A month of invented trips, as CSV text. */
export function tripsOf(month: string, seed: number): string {
  const first = startOfDay(`${month}-01`);
  const random = new Random(seed, first);
  const cells = Array.from({ length: GRID.side ** 2 }, (_, cell) => ({
    latitude: GRID.latitude + Math.floor(cell / GRID.side) / 100,
    longitude: GRID.longitude + cell % GRID.side / 100,
  }));
  const drawCell = weightedIndex(cells.map((_, cell) => 1 / (2 + Math.abs(cell - (cells.length - 1) / 2))));
  const near = ({ latitude, longitude }: Position): string =>
    [latitude, longitude].map((degrees) => (degrees + (random.next() - 0.5) / 100).toFixed(4)).join();
  let csv = "pickup_datetime,dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude\n";
  for (let hour = first; formatHour(hour).startsWith(month); hour++) {
    const { rain, hasEvent, bustle } = dayIn(dayOf(hour), seed);
    const profile = dateOf(hour).getUTCDay() % 6 === 0 ? WEEKEND : WORKDAY;
    const expected = TRIPS_PER_POINT * profile[hourOfDay(hour)] * bustle * (1 + 0.4 * rain);
    const leaving = hasEvent && hourOfDay(hour) === EVENT_HOUR + 3 ? 25 : 0;
    const trips = leaving + Math.round(expected + Math.sqrt(expected) * random.normal());
    const clock = [hour, hour + 1].map((one) => formatHour(one).slice(0, -2));
    const time = (minute: number): string =>
      `${clock[Math.floor(minute / 60)]}${String(minute % 60).padStart(2, "0")}:00`;
    for (let trip = 0; trip < trips; trip++) {
      const minute = random.below(60);
      const origin = random.next() < 0.01 ? "0,0" : near(trip < leaving ? ARENA : cells[drawCell(random)]);
      csv += `${time(minute)},${time(minute + 3 + random.below(30))},${origin},${near(cells[drawCell(random)])}\n`;
    }
  }
  return csv;
}

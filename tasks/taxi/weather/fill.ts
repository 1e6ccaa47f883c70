import { type Row, type Table, table, task, value } from "quiver";
import { countOf } from "quiver/text";
import { DAY_MS, dayOf } from "../hours.ts";
import { type Periods, periodsSchema } from "../periods.ts";
import { byDistance, type Position } from "../places.ts";
import { MEASURES, WEATHER_COLUMNS } from "./read.ts";

const DONORS = 3;

interface Station {
  readonly id: string;
  position?: Position;
  /** For each of `MEASURES`, a value for each day that is needed. NaN is a gap. */
  readonly readings: Float64Array[];
}

/** Gives every station a full set of values on every day of the trips, and on the day of the coming hour. */
export const fillWeather = task({
  inputs: { readings: table(WEATHER_COLUMNS), periods: value(periodsSchema) },
  output: table(WEATHER_COLUMNS),
  run({ readings, periods }, { note }) {
    const days = daysOf(periods);
    const { stations, overallMeans } = gather(readings, days);
    const rows = stations.flatMap((station) => filled(station, stations, days, overallMeans));
    const gaps = stations.flatMap(({ readings }) => readings)
      .reduce((sum, values) => sum + values.filter(Number.isNaN).length, 0);
    if (stations.length === 0) note("No weather station has a reading on the days of the trips, so weather is unused.");
    else note(`Weather from ${countOf(stations.length, "station")}, which had ${countOf(gaps, "gap")} on these days.`);
    const unplaced = stations.filter(({ position }) => !position).length;
    if (unplaced > 0 && stations.length > DONORS + 1) {
      note(`No coordinates for ${countOf(unplaced, "station")}, whose gaps take the mean of all. Add --stations.`);
    }
    return rows;
  },
});

function daysOf(periods: Periods): number[] {
  return periods.flatMap(({ first, last }) =>
    Array.from({ length: dayOf(last + 1) - dayOf(first) + 1 }, (_, index) => dayOf(first) + index)
  );
}

/** The stations with a reading on some of the days, and each measure's mean over all stations and dates. */
function gather(readings: Table, days: number[]): { stations: Station[]; overallMeans: number[] } {
  const slots = new Map(days.map((day, slot) => [day, slot]));
  const stations = new Map<string, Station>();
  const totals = MEASURES.map(() => ({ sum: 0, count: 0 }));
  for (const batch of readings.batches()) {
    const { codes, levels } = batch.categories("station");
    const [dates, latitudes, longitudes] = ["date", "latitude", "longitude"].map((name) => batch.numbers(name));
    for (const [measure, values] of MEASURES.map((name) => batch.numbers(name)).entries()) {
      for (let row = 0; row < values.length; row++) {
        if (Number.isNaN(values[row])) continue;
        totals[measure].sum += values[row];
        totals[measure].count++;
        const [id, slot] = [levels[codes[row]] ?? "unnamed", slots.get(dates[row] / DAY_MS)];
        if (slot === undefined) continue;
        const station = stations.get(id) ??
          { id, readings: MEASURES.map(() => new Float64Array(days.length).fill(NaN)) };
        stations.set(id, station);
        station.readings[measure][slot] = values[row];
        if (!Number.isNaN(latitudes[row] + longitudes[row])) {
          station.position ??= { latitude: latitudes[row], longitude: longitudes[row] };
        }
      }
    }
  }
  return { stations: [...stations.values()], overallMeans: totals.map(({ sum, count }) => sum / count) };
}

/** A gap takes the mean of the three nearest stations that have a value, or else the overall mean. */
function filled(
  station: Station,
  stations: Station[],
  days: number[],
  overallMeans: number[],
): Row<typeof WEATHER_COLUMNS>[] {
  const nearest = byDistance(station.position, stations);
  const valueOf = (measure: number, slot: number): number => {
    const own = station.readings[measure][slot];
    if (!Number.isNaN(own)) return own;
    const donated = nearest.values().map(({ readings }) => readings[measure][slot]).filter(Number.isFinite)
      .take(station.position ? DONORS : stations.length).toArray();
    return donated.length > 0 ? donated.reduce((sum, one) => sum + one) / donated.length : overallMeans[measure];
  };
  return days.map((day, slot) => {
    const [precipitation, min_temperature, max_temperature, wind] = MEASURES.map((_, at) => valueOf(at, slot));
    const { latitude = null, longitude = null } = station.position ?? {};
    const date = new Date(day * DAY_MS);
    return { station: station.id, date, latitude, longitude, precipitation, min_temperature, max_temperature, wind };
  });
}

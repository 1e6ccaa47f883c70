import type { Table } from "quiver";
import { dayOf, HOUR_MS } from "../hours.ts";
import { byDistance, type Position, positionIn } from "../places.ts";
import { MEASURES, type WEATHER_COLUMNS } from "../weather/read.ts";
import type { NumberColumns } from "./demand.ts";
import type { Timeline } from "./timeline.ts";

/** Further stations repeat these, and hundreds of them would drown the other features. */
const MOST_STATIONS = 10;

/** The day's values, one set for each station. A measure that no station reports is left out. */
export function weatherFeatures(
  timeline: Timeline,
  weather: Table<typeof WEATHER_COLUMNS>,
  district?: Position,
): NumberColumns {
  const { codes, levels } = weather.categories("station");
  const [dates, latitudes, longitudes] = ["date", "latitude", "longitude"].map((name) => weather.numbers(name));
  const measures = MEASURES.map((name) => ({ name, values: weather.numbers(name) }))
    .filter(({ values }) => !values.includes(NaN));
  const stations = [...Map.groupBy(codes.keys(), (row) => levels[codes[row]])].map(([id, rows]) => ({
    id,
    rows,
    position: positionIn({ latitude: latitudes[rows[0]], longitude: longitudes[rows[0]] }),
  }));
  const columns: NumberColumns = {};
  for (const { id, rows } of byDistance(district, stations).slice(0, MOST_STATIONS)) {
    const rowOf = new Map(rows.map((row) => [dayOf(dates[row] / HOUR_MS), row]));
    for (const { name, values } of measures) {
      columns[`${name}_at_${id}`] = timeline.series((slot) => values[rowOf.get(dayOf(timeline.hours[slot]))!]);
    }
  }
  return columns;
}

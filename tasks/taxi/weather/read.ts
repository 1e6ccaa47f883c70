import { type Frame, optional, QuiverError, source, table, task, type TaskContext } from "quiver";
import { type Position, POSITION_COLUMNS, positionSchema } from "../places.ts";
import { besideInput, type FileBeside, readBeside } from "../read-beside.ts";

export const MEASURES = ["precipitation", "min_temperature", "max_temperature", "wind"] as const;

/** A row for each station and day. The units are those of the files. */
export const WEATHER_COLUMNS = {
  station: "string",
  date: "date",
  latitude: "float64",
  longitude: "float64",
  precipitation: "float64",
  min_temperature: "float64",
  max_temperature: "float64",
  wind: "float64",
} as const;

/** NOAA's exports write a gap as -9999, and some older ones as 9999. */
const GAP = 9999;

const OPTIONAL_NUMBER = { type: "float64", optional: true, invalid: "null" } as const;
const NOAA_COLUMNS = {
  station: { type: "string", aliases: ["station_id", "id"] },
  date: "date",
  latitude: { ...POSITION_COLUMNS.latitude, optional: true },
  longitude: { ...POSITION_COLUMNS.longitude, optional: true },
  precipitation: { ...OPTIONAL_NUMBER, aliases: ["PRCP"] },
  min_temperature: { ...OPTIONAL_NUMBER, aliases: ["TMIN"] },
  max_temperature: { ...OPTIONAL_NUMBER, aliases: ["TMAX"] },
  wind: { ...OPTIONAL_NUMBER, aliases: ["AWND"] },
} as const;

/** Reads NOAA's daily summaries. A station's position comes from its rows, or else from the list of stations. */
export const readWeather = task({
  inputs: { source: source(), stations: optional(source()), options: besideInput },
  output: table(WEATHER_COLUMNS),
  async run({ source, stations, options }, context) {
    const listed = stations === undefined
      ? new Map<string, Position>()
      : await readStations({ path: stations, param: "stations", options }, context);
    const days = await readBeside({ path: source, param: "weather", options }, NOAA_COLUMNS, context);
    if (!MEASURES.some((measure) => measure in days.columns)) {
      throw new QuiverError(
        "--weather has none of the columns PRCP, TMIN, TMAX and AWND. Give NOAA's daily summaries.",
      );
    }
    return days.batches().map((batch) => normalized(batch, listed));
  },
});

async function readStations(file: FileBeside, context: TaskContext): Promise<Map<string, Position>> {
  const wanted = { station: NOAA_COLUMNS.station, ...POSITION_COLUMNS };
  const rows = (await readBeside(file, wanted, context)).rows();
  return new Map(rows.flatMap((row) => {
    const position = positionSchema.safeParse(row).data;
    return row.station && position ? [[stationId(row.station), position]] : [];
  }));
}

function normalized(days: Frame, listed: Map<string, Position>): Frame {
  const numbers = (name: string): Float64Array =>
    name in days.columns
      ? days.numbers(name).map((value) => Math.abs(value) === GAP ? NaN : value)
      : new Float64Array(days.numRows).fill(NaN);
  const { codes, levels } = days.categories("station");
  const ids = levels.map(stationId);
  const axis = (name: keyof Position): Float64Array =>
    numbers(name).map((given, row) => Number.isNaN(given) ? listed.get(ids[codes[row]])?.[name] ?? NaN : given);
  return days.with({
    station: Array.from(codes, (code) => ids[code]),
    latitude: axis("latitude"),
    longitude: axis("longitude"),
    ...Object.fromEntries(MEASURES.map((measure) => [measure, numbers(measure)])),
  });
}

/** NOAA's services put the data set before the id, as in GHCND:USW00094728, and its downloads do not. */
function stationId(given: string): string {
  return given.replace(/^GHCND:/i, "").toUpperCase();
}

/** The cleaning and counting of `countFile`, in Spark's SQL. */
import { CELL_ROW, NO_DISTRICT, ROUNDING_SLACK } from "../../districts.ts";
import { HOUR_MS } from "../../hours.ts";
import { REGION } from "../../places.ts";
import { LONGEST_TRIP_MS } from "../count.ts";
import { TRIP_COLUMNS } from "../layouts.ts";

export type TripColumn = keyof typeof TRIP_COLUMNS;

/** Where each column that a file has is among its fields. */
export type Positions = { readonly [Name in TripColumn]?: number };

const NAMES = Object.keys(TRIP_COLUMNS) as TripColumn[];

const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
const TIME = String.raw`\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d{1,6})?|\d\d?/\d\d?/\d{4} \d\d?:\d\d(?::\d\d)?`;
const ANY_FIELD = '[^,"]*|"[^,"]*"';

export function isTime(name: TripColumn): boolean {
  return TRIP_COLUMNS[name].type === "timestamp";
}

/** Matches a line that can be read in one way only: no comma inside quotes, and usual numbers and times. */
export function plainLine(positions: Positions, width: number): string {
  const fields = Array.from({ length: width }, (_, at) => {
    const name = NAMES.find((name) => positions[name] === at);
    const value = name && `(?:${isTime(name) ? TIME : NUMBER})?`;
    return `(?:${value ? `${value}|"${value}"` : ANY_FIELD})`;
  });
  return `^${fields.join()},*$`;
}

/** Spark's pattern for a time like 4/1/2014 0:11:00. */
export function slashedTime(order?: string): string {
  return `${order === "dmy" ? "d/M" : "M/d"}/yyyy H:mm[:ss]`;
}

/** Counts `trips`, whose columns have types. `columns` has their names there. */
export function typedQuery(columns: { readonly [Name in TripColumn]?: string }): string {
  const cells = NAMES.map((name) =>
    `cast(${columns[name] ?? "null"} as ${isTime(name) ? "timestamp_ntz" : "double"}) as ${name}`
  );
  return counting(`parsed as (select ${cells}, cast(null as string) as line from trips)`);
}

/** Counts the lines of text that `lines` selects as `value`. It takes the parameters `$plain` and `$slashed`. */
export function linesQuery(lines: string, positions: Positions): string {
  const text = (name: TripColumn): string => positions[name] === undefined ? "null" : `fields[${positions[name]}]`;
  const cells = NAMES.map((name) => {
    const [field, type] = [text(name), isTime(name) ? "timestamp_ntz" : "double"];
    const cast = `try_cast(${field} as ${type})`;
    return `${
      isTime(name) ? `if(contains(${field}, '/'), try_to_timestamp(${field}, $slashed), ${cast})` : cast
    } as ${name}`;
  });
  return counting(`
    fielded as (select value, if(value rlike $plain, split(replace(value, '"'), ','), null) as fields from (${lines})),
    typed as (select value, ${text("dropoff_datetime")} as ending, ${cells} from fielded where value <> ''),
    parsed as (
      select *, if(pickup_datetime is null or (dropoff_datetime is null and ending <> ''), value, null) as line from typed
    )`);
}

/**
 * Gives pickups and drop-offs by hour and district. A row without an hour has no date, and one without a district no valid
 * place. A row with a `line` is a line that was not plain; `position` keeps such lines in order.
 */
function counting(parsed: string): string {
  const ms = (end: string): string => `unix_millis(cast(${end}_datetime as timestamp_ltz))`;
  return `with ${parsed},
    placed as (
      select line, if(line is null, null, monotonically_increasing_id()) as position,
        ${ms("pickup")} as began, ${ms("dropoff")} as ended,
        ${districtOf("pickup")} as origin, ${districtOf("dropoff")} as destination
      from parsed
    ),
    ends as (
      select line, position, inline(array(
        named_struct('ms', began, 'district', origin, 'pickups', 1, 'dropoffs', 0),
        named_struct('ms', ended, 'district', if(ended - began between 0 and ${LONGEST_TRIP_MS}, destination, ${NO_DISTRICT}),
          'pickups', 0, 'dropoffs', if(line is null and began is not null and origin <> ${NO_DISTRICT}, 1, 0))
      )) from placed
    )
    select if(district = ${NO_DISTRICT}, null, floor(ms / ${HOUR_MS})) as hour, district, position, line,
      sum(pickups) as pickups, sum(dropoffs) as dropoffs
    from ends where pickups + dropoffs > 0 group by all`;
}

function districtOf(end: "pickup" | "dropoff"): string {
  const [latitude, longitude, zone] = ["latitude", "longitude", "zone"].map((part) => `${end}_${part}`);
  const hundredths = (degrees: string): string => `floor(${degrees} * 100 + ${ROUNDING_SLACK}d + 0.5d)`;
  return `case
    when ${latitude} between ${REGION.south} and ${REGION.north} and ${longitude} between ${REGION.west} and ${REGION.east}
      then ${hundredths(latitude)} * ${CELL_ROW} + ${hundredths(`-${longitude}`)}
    when ${zone} > 0 and ${zone} < ${CELL_ROW} and ${zone} = rint(${zone}) then floor(${zone})
    else ${NO_DISTRICT} end`;
}

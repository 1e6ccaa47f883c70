import { type Chart, QuiverError, table, task, value } from "quiver";
import { countOf } from "quiver/text";
import { z } from "zod";
import {
  codeOf,
  describeDistrict,
  districtSchema,
  idOf,
  NO_DISTRICT,
  positionOf,
  type Zones,
  zonesSchema,
} from "./districts.ts";
import { DAY, dayOf, hourOfDay } from "./hours.ts";
import { type Periods, periodsSchema } from "./periods.ts";
import { COUNT_COLUMNS, type CountTable, forEachCount } from "./trips/counts.ts";

const ALL_DISTRICTS = "all";
const DEFAULT_DISTRICTS = 10;
const MOST_ON_MAP = 600;
const MOST_IN_GRID = 30;

export const districtChoice = z.string().trim().refine(
  (id) => id === ALL_DISTRICTS || codeOf(id) !== NO_DISTRICT,
  "must be a cell near New York like 40.74_-73.99, a zone id like 74, or all",
);

export const chosenSchema = districtSchema.extend({ pickups: z.int() });

interface Activity {
  readonly code: number;
  readonly byHourOfDay: number[];
  pickups: number;
}

/** Picks the districts to model, with their neighbours, and maps the pickups of all. */
export const chooseDistricts = task({
  inputs: {
    demand: table(COUNT_COLUMNS),
    periods: value(periodsSchema),
    zones: value(zonesSchema),
    wanted: value(z.array(z.string())),
  },
  output: value(z.array(chosenSchema)),
  run({ demand, periods, zones, wanted }, context) {
    const active = busiestFirst(demand);
    const pickups = new Map(active.map(({ code, pickups }) => [code, pickups]));
    const districts = choose(wanted, [...pickups.keys()])
      .map((code) => ({ ...describeDistrict(code, zones), pickups: pickups.get(code)! }));
    const unplaced = districts.filter(({ position }) => !position).length;
    if (unplaced > 0) {
      context.note(`No neighbours or nearby events for ${countOf(unplaced, "zone")} without a centroid in --zones.`);
    }
    if (active.length > 0) context.chart(heatMapOf(active, periods, zones));
    return districts;
  },
});

function busiestFirst(demand: CountTable): Activity[] {
  const activities = new Map<number, Activity>();
  forEachCount(demand, (hour, code, pickups) => {
    if (pickups === 0) return;
    let activity = activities.get(code);
    if (!activity) activities.set(code, activity = { code, byHourOfDay: new Array<number>(DAY).fill(0), pickups: 0 });
    activity.byHourOfDay[hourOfDay(hour)] += pickups;
    activity.pickups += pickups;
  });
  return [...activities.values()].sort((a, b) => b.pickups - a.pickups || a.code - b.code);
}

function choose(wanted: string[], busiest: number[]): number[] {
  if (wanted.includes(ALL_DISTRICTS)) return busiest;
  if (wanted.length === 0) return busiest.slice(0, DEFAULT_DISTRICTS);
  const unknown = wanted.find((id) => !busiest.includes(codeOf(id)));
  if (unknown === undefined) return [...new Set(wanted.map(codeOf))];
  const examples = busiest.slice(0, 3).map(idOf).join(", ") || "none";
  throw new QuiverError(`No trip began in district ${unknown}. Check --districts; the busiest are: ${examples}.`);
}

function heatMapOf(active: Activity[], periods: Periods, zones: Zones): Chart {
  const days = periods.reduce((sum, { first, last }) => sum + dayOf(last) - dayOf(first) + 1, 0);
  const mean = (pickups: number): number => Number((pickups / days).toFixed(2));
  const hours = Array.from({ length: DAY }, (_, hour) => `${String(hour).padStart(2, "0")}:00`);
  const title = "Pickups by place and hour";
  const placed = active.slice(0, MOST_ON_MAP).flatMap(({ code, byHourOfDay }) => {
    const position = positionOf(code, zones);
    return position ? [{ place: { name: idOf(code), ...position }, byHourOfDay }] : [];
  });
  if (placed.length > 0) {
    return {
      kind: "map",
      title,
      caption: `Mean pickups in that hour of the day, in ${placed.length} of ${countOf(active.length, "district")}.`,
      places: placed.map(({ place }) => place),
      frames: hours.map((name, hour) => ({ name, values: placed.map(({ byHourOfDay }) => mean(byHourOfDay[hour])) })),
    };
  }
  const shown = active.slice(0, MOST_IN_GRID);
  return {
    kind: "heatmap",
    title,
    caption: "Mean pickups in the busiest zones. With --zones, this is a map.",
    x: hours,
    y: shown.map(({ code }) => idOf(code)),
    values: shown.map(({ byHourOfDay }) => byHourOfDay.map(mean)),
  };
}

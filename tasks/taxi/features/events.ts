import type { Table } from "quiver";
import type { EVENT_COUNT_COLUMNS } from "../events/count.ts";
import { HOUR_MS } from "../hours.ts";
import { kmBetween, type Position } from "../places.ts";
import type { NumberColumns } from "./demand.ts";
import type { Timeline } from "./timeline.ts";

const NEARBY_KM = 2;
const MOST_OWN_VENUES = 4;

/**
 * For each hour before and after an event: the counts at each of the busiest nearby venues, at all nearby ones, and in
 * the city. So a district has at most 42 columns, however many venues there are.
 */
export function eventFeatures(
  timeline: Timeline,
  events: Table<typeof EVENT_COUNT_COLUMNS>,
  district?: Position,
): NumberColumns {
  const { codes, levels } = events.categories("venue");
  const [latitudes, longitudes, times, offsets, counts] = ["latitude", "longitude", "hour", "offset", "events"]
    .map((name) => events.numbers(name));
  const nearby = new Map<number, number>();
  for (let row = 0; district && row < codes.length; row++) {
    if (kmBetween(district, { latitude: latitudes[row], longitude: longitudes[row] }) > NEARBY_KM) continue;
    nearby.set(codes[row], (nearby.get(codes[row]) ?? 0) + counts[row]);
  }
  const busiest = [...nearby].sort((a, b) => b[1] - a[1]).slice(0, MOST_OWN_VENUES).map(([venue]) => venue);

  const columns: NumberColumns = {};
  for (let row = 0; row < codes.length; row++) {
    const slot = timeline.slotOf(times[row] / HOUR_MS);
    if (slot === undefined) continue;
    const add = (where: string): number =>
      (columns[`events_${timing(offsets[row])}_${where}`] ??= timeline.series())[slot] += counts[row];
    add("in_city");
    if (nearby.size > busiest.length && nearby.has(codes[row])) add("nearby");
    if (busiest.includes(codes[row])) add(`at_${levels[codes[row]]}`);
  }
  return columns;
}

function timing(offset: number): string {
  return offset === 0 ? "now" : offset < 0 ? `in_${-offset}h` : `${offset}h_ago`;
}

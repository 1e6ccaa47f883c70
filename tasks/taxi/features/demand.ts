import { DAY, hourOfDay, WEEK } from "../hours.ts";
import type { Calendar } from "./calendar.ts";
import type { Timeline } from "./timeline.ts";

export type NumberColumns = Record<string, Float64Array>;

export interface Traffic {
  readonly pickups: Float64Array;
  readonly dropoffs: Float64Array;
}

export type Areas = Readonly<Record<"district" | "neighbours" | "city", Traffic>>;

/** In a profile, each earlier day or week counts this much of the next. */
const PROFILE_KEEP = 0.95;
/** The same weekday has few examples, so the profile of all like days joins in with the weight of this many weeks. */
const LIKE_DAYS_WEIGHT = 2;
/** Added to both sides of a ratio, so that one trip in a quiet hour is no surge. */
const PRIOR_TRIPS = 3;
/** How much of each hour the ratio of recent to usual demand keeps in the next. */
const PACES = { last_hour: 0, last_hours: 0.5, last_day: 0.85 };

/** The features that come from trips. Those of a slot read only earlier slots. */
export function demandFeatures(timeline: Timeline, calendar: Calendar, areas: Areas): NumberColumns {
  const own = profilesOf(areas.district.pickups, timeline, calendar);
  const lastWeek = timeline.earlier(areas.district.pickups, WEEK);
  const columns: NumberColumns = {
    pickups_yesterday: timeline.earlier(areas.district.pickups, DAY),
    pickups_last_week: lastWeek.map((pickups, slot) => Number.isNaN(pickups) ? own.usual[slot] : pickups),
    usual_pickups: own.usual,
    usual_on_like_days: own.likeDays,
  };
  for (const [area, traffic] of Object.entries(areas)) {
    for (const kind of ["pickups", "dropoffs"] as const) {
      columns[`${area}_${kind}_1h`] = timeline.recent(traffic[kind], 1);
      columns[`${area}_${kind}_4h`] = timeline.recent(traffic[kind], 4);
    }
    const { usual } = area === "district" ? own : profilesOf(traffic.pickups, timeline, calendar);
    for (const [pace, keep] of Object.entries(PACES)) {
      const [seen, expected] = [timeline.fading(traffic.pickups, keep), timeline.fading(usual, keep)];
      columns[`usual_at_${area}_pace_${pace}`] = timeline.series((slot) =>
        own.usual[slot] * (seen[slot] + PRIOR_TRIPS) / (expected[slot] + PRIOR_TRIPS)
      );
    }
  }
  return columns;
}

/** What each slot's hour has brought so far: on like days (working, or off), and usually on its weekday. */
function profilesOf(
  pickups: Float64Array,
  timeline: Timeline,
  calendar: Calendar,
): Record<"likeDays" | "usual", Float64Array> {
  const [likeDays, usual] = [timeline.series(), timeline.series()];
  const [anyDay, byKind, byWeekday] = [new FadingMeans(DAY), new FadingMeans(2 * DAY), new FadingMeans(WEEK)];
  for (let slot = 0; slot < pickups.length; slot++) {
    const hour = hourOfDay(timeline.hours[slot]);
    // A holiday behaves like a Sunday, weekday 0.
    const weekday = calendar.holiday[slot] ? 0 : calendar.weekday[slot];
    const [kindKey, weekdayKey] = [(weekday % 6 === 0 ? DAY : 0) + hour, weekday * DAY + hour];
    likeDays[slot] = byKind.mean(kindKey) ?? anyDay.mean(hour) ?? 0;
    usual[slot] = byWeekday.blend(weekdayKey, likeDays[slot], LIKE_DAYS_WEIGHT);
    anyDay.add(hour, pickups[slot]);
    byKind.add(kindKey, pickups[slot]);
    byWeekday.add(weekdayKey, pickups[slot]);
  }
  return { likeDays, usual };
}

class FadingMeans {
  readonly #sums: Float64Array;
  readonly #weights: Float64Array;

  constructor(keys: number) {
    this.#sums = new Float64Array(keys);
    this.#weights = new Float64Array(keys);
  }

  add(key: number, value: number): void {
    this.#sums[key] = this.#sums[key] * PROFILE_KEEP + value;
    this.#weights[key] = this.#weights[key] * PROFILE_KEEP + 1;
  }

  mean(key: number): number | undefined {
    return this.#weights[key] > 0 ? this.#sums[key] / this.#weights[key] : undefined;
  }

  blend(key: number, prior: number, weight: number): number {
    return (this.#sums[key] + prior * weight) / (this.#weights[key] + weight);
  }
}

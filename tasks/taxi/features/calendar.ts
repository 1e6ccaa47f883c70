import { dateOf, DAY, dayOf, HOUR_MS, hourOfDay } from "../hours.ts";
import type { Timeline } from "./timeline.ts";

export const CALENDAR_FEATURES = ["hour", "weekday", "day_of_year", "month", "holiday"] as const;

/** Sunday is weekday 0. `holiday` is 1 on a US federal holiday, and on the weekday on which one is observed. */
export type Calendar = Readonly<Record<typeof CALENDAR_FEATURES[number], Float64Array>>;

export async function calendarOf(timeline: Timeline): Promise<Calendar> {
  const dates = Array.from(timeline.hours, dateOf);
  const holidays = await holidaysIn(new Set(dates.map((date) => date.getUTCFullYear())));
  const day = (slot: number): number => dayOf(timeline.hours[slot]);
  return {
    hour: timeline.series((slot) => hourOfDay(timeline.hours[slot])),
    weekday: timeline.series((slot) => dates[slot].getUTCDay()),
    day_of_year: timeline.series((slot) => day(slot) - dayAt(Date.UTC(dates[slot].getUTCFullYear(), 0, 0))),
    month: timeline.series((slot) => dates[slot].getUTCMonth() + 1),
    holiday: timeline.series((slot) => Number(holidays.has(day(slot)))),
  };
}

async function holidaysIn(years: Set<number>): Promise<Set<number>> {
  const { allForYear } = await import("@18f/us-federal-holidays");
  const unshifted = { shiftSaturdayHolidays: false, shiftSundayHolidays: false };
  // The next New Year's Day may be observed on 31 December.
  const holidays = [...years].flatMap((
    year,
  ) => [...allForYear(year, unshifted), ...allForYear(year), ...allForYear(year + 1)]);
  return new Set(holidays.map(({ dateString }) => dayAt(Date.parse(dateString))));
}

function dayAt(ms: number): number {
  return ms / HOUR_MS / DAY;
}

/** An hour is a count of New York wall-clock hours since 1970 began, so every day has 24 of them. */
export const HOUR_MS = 3_600_000;
export const DAY = 24;
export const DAY_MS = DAY * HOUR_MS;
export const WEEK = 7 * DAY;

export function dayOf(hour: number): number {
  return Math.floor(hour / DAY);
}

export function hourOfDay(hour: number): number {
  return hour - dayOf(hour) * DAY;
}

/** The wall-clock time, in the Date's UTC fields. */
export function dateOf(hour: number): Date {
  return new Date(hour * HOUR_MS);
}

/** The first hour of a day written like 2014-06-01. */
export function startOfDay(day: string): number {
  return Date.parse(`${day}T00:00:00Z`) / HOUR_MS;
}

/** "2014-06-01 09:00". */
export function formatHour(hour: number): string {
  return dateOf(hour).toISOString().slice(0, 16).replace("T", " ");
}

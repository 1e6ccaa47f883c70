import { DAY_MS } from "./day.ts";

export type DateOrder = "mdy" | "dmy" | "ymd";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:T|,?\s+(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?(?:[-+]\d\d(?::?\d\d)?)?$/i;
const NUMERIC = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)$/;
const DAY_THEN_MONTH = /^(\d{4}|\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d?)$/i;
const MONTH_THEN_DAY = /^([a-z]{3,9})[-/. ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)$/i;
/** How pandas writes times in JSON. */
const EPOCH_MS = /^\d{12,13}$/;
const SIGNED_YEAR = /^[-+]\d{6,9}(?=-\d\d-\d\d)/;
export const DAYS_IN_400_YEARS = 146_097;
/** From the first of March in the year 0. */
const DAYS_TO_1970 = 719_468;
const LONGEST_DATE = 64;
const SERIAL_OF_1970 = 25_569;

/**
 * Milliseconds since 1970 of a date with an optional time, by the clock as written; NaN if it is not one.
 * Without `order`, a date such as 01/02/2024 is not one.
 */
export function parseMoment(text: string, order?: DateOrder): number {
  if (text.length > LONGEST_DATE) return NaN;
  if (EPOCH_MS.test(text)) return Number(text);
  const far = broughtNear(text);
  if (far) {
    const [near, shift] = [parseMoment(far.text), far.days * DAY_MS];
    return near + shift - shift === near ? near + shift : NaN;
  }
  const time = TIME.exec(text);
  const day = parseDay((time ? text.slice(0, time.index) : text).replace(WEEKDAY, ""), order);
  if (!time) return day;
  const [, hours, minutes, seconds = "0", fraction = "", half] = time;
  if (half && Number(hours) > 12) return NaN;
  const hour = half ? Number(hours) % 12 + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  return day + timeOfDay(hour, Number(minutes), Number(seconds)) + Number(fraction.padEnd(3, "0").slice(0, 3));
}

/** A date with a signed year, such as `+294247-01-10`, as the same day of the calendar's cycle so many days earlier. */
export function broughtNear(text: string): { text: string; days: number } | undefined {
  const year = SIGNED_YEAR.exec(text)?.[0];
  if (!year) return undefined;
  const cycles = Math.floor((Number(year) - 2400) / 400);
  return { text: `${Number(year) - 400 * cycles}${text.slice(year.length)}`, days: cycles * DAYS_IN_400_YEARS };
}

/** The orders in which a date such as 01/02/2024 exists; none if it is written another way. */
export function dateOrdersOf(text: string): DateOrder[] {
  if (!Number.isNaN(parseMoment(text))) return [];
  return (["mdy", "dmy"] as const).filter((order) => !Number.isNaN(parseMoment(text, order)));
}

/** Whether this could be a spreadsheet's number for a day between 1954 and 2091. */
export function isSerialDate(text: string): boolean {
  return /^[2-6]\d{4}([.,]\d+)?$/.test(text);
}

export function parseSerialDate(text: string): number {
  return Math.round((Number(text.replace(",", ".")) - SERIAL_OF_1970) * 86_400) * 1000;
}

function parseDay(text: string, order?: DateOrder): number {
  let parts = NUMERIC.exec(text);
  if (parts) {
    const [, first, , second, third] = parts;
    if (first.length === 4 || order === "ymd") return dayOf(first, Number(second), third);
    if (!order) return NaN;
    return order === "mdy" ? dayOf(third, Number(first), second) : dayOf(third, Number(second), first);
  }
  if ((parts = COMPACT.exec(text))) return dayOf(parts[1], Number(parts[2]), parts[3]);
  if ((parts = MONTH_THEN_DAY.exec(text))) return dayOf(parts[3], monthNumber(parts[1]), parts[2]);
  if (!(parts = DAY_THEN_MONTH.exec(text))) return NaN;
  const [, first, month, last] = parts;
  return first.length === 4 ? dayOf(first, monthNumber(month), last) : dayOf(last, monthNumber(month), first);
}

function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** Two-digit years run from 1969 to 2068, as in POSIX. */
function dayOf(year: string, month: number, day: string): number {
  if (year.length === 1) return NaN;
  const century = year.length === 4 ? 0 : Number(year) < 69 ? 2000 : 1900;
  return midnight(century + Number(year), month, Number(day));
}

/** NaN if there is no such day. The year has four digits at most. */
export function midnight(year: number, month: number, day: number): number {
  if (month < 1 || month > 12 || day < 1) return NaN;
  const days = daysBefore(year, month) + day - 1;
  return day <= 28 || days < daysBefore(year, month + 1) ? days * DAY_MS : NaN;
}

/** Days from 1970 to the first of a month, counted in years that begin in March, so that the leap day comes last. */
function daysBefore(year: number, month: number): number {
  const years = year + (month > 2 ? 400 : 399);
  const leapDays = (years >> 2) - (years / 100 | 0) + (years / 400 | 0);
  return years * 365 + leapDays + ((153 * ((month + 9) % 12) + 2) / 5 | 0) - DAYS_IN_400_YEARS - DAYS_TO_1970;
}

export function timeOfDay(hour: number, minute: number, second: number): number {
  return hour < 24 && minute < 60 && second < 60 ? ((hour * 60 + minute) * 60 + second) * 1000 : NaN;
}

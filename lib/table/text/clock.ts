/** Dates, times and durations as text, to the nanosecond and in any year. */
import { broughtNear, type DateOrder, DAYS_IN_400_YEARS, parseMoment } from "./dates.ts";
import { DAY_MS } from "./day.ts";

export const MS_NANOS = 1_000_000n;
export const DAY_NANOS = 86_400_000_000_000n;
/** The furthest that a `Date` reaches from 1970. */
export const FURTHEST_MS = 8.64e15;

const CLOCK = /^(-?)(\d+):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9})0*)?)?$/;
const FINE_DIGITS = /:\d\d[.,]\d{3}(\d+)/;
const ZONE = /:\d\d(?:[.,]\d+)?\s*(?:[ap]\.?m\.?)?\s*(Z|UTC|GMT)?(?:([-+])(\d\d)(?::?(\d\d))?)?$/i;

export function floorDivide(value: bigint, by: bigint): bigint {
  return value / by - (value % by < 0n ? 1n : 0n);
}

/** Days since 1970 as `2024-01-31`. */
export function dayText(days: number): string {
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const iso = new Date((days - cycles * DAYS_IN_400_YEARS) * DAY_MS).toISOString();
  const year = Number(iso.slice(0, 4)) + 400 * cycles;
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return sign + String(Math.abs(year)).padStart(sign ? 6 : 4, "0") + iso.slice(4, 10);
}

/** `37:30:00`, with as many groups of three decimals as it needs. */
export function clockText(nanos: bigint): string {
  if (nanos < 0n) return `-${clockText(-nanos)}`;
  const seconds = nanos / 1_000_000_000n;
  const fraction = String(nanos % 1_000_000_000n).padStart(9, "0").replace(/(000)+$/, "");
  const clock = [seconds / 3600n, seconds / 60n % 60n, seconds % 60n].map((part) => String(part).padStart(2, "0"));
  return clock.join(":") + (fraction && `.${fraction}`);
}

export function parseClock(text: string): bigint | undefined {
  const [, sign, hours, minutes, seconds = "0", fraction = ""] = CLOCK.exec(text) ?? [];
  if (!hours) return undefined;
  const whole = (BigInt(hours) * 60n + BigInt(minutes)) * 60n + BigInt(seconds);
  return (whole * 1_000_000_000n + BigInt(fraction.padEnd(9, "0"))) * (sign ? -1n : 1n);
}

/** Nanoseconds since 1970 as ISO 8601. With a zone it is that zone's clock, and its offset. */
export function momentText(nanos: bigint, zone?: string): string {
  const offset = zone ? offsetAt(zone, Number(floorDivide(nanos, MS_NANOS))) : 0;
  // Local mean times are seconds off UTC, which ISO 8601 cannot say.
  const shift = offset % 60_000 === 0 ? BigInt(offset) * MS_NANOS : 0n;
  const days = floorDivide(nanos + shift, DAY_NANOS);
  const suffix = !zone ? "" : shift ? (shift > 0n ? "+" : "") + clockText(shift).slice(0, -3) : "Z";
  return `${dayText(Number(days))}T${clockText(nanos + shift - days * DAY_NANOS)}${suffix}`;
}

/** The offset from UTC that a time is written with, in minutes. */
export function writtenOffset(text: string): number | undefined {
  const [, utc, sign, hours, minutes = "0"] = ZONE.exec(text) ?? [];
  if (!sign) return utc ? 0 : undefined;
  return (Number(hours) * 60 + Number(minutes)) * (sign === "-" ? -1 : 1) || 0;
}

/** The decimals of a time's second after the third, without their last zeros. */
export function fineDigits(text: string): string {
  return FINE_DIGITS.exec(text)?.[1].replace(/0+$/, "") ?? "";
}

/** Nanoseconds since 1970: by the clock as written or, given a zone for times that name none, of the instant. */
export function parseNanos(text: string, order?: DateOrder, zone?: string): bigint | undefined {
  const far = broughtNear(text);
  if (far) {
    const near = parseNanos(far.text, order, zone);
    return near === undefined ? undefined : near + BigInt(far.days) * DAY_NANOS;
  }
  const [clock, fine] = [parseMoment(text, order), fineDigits(text)];
  if (Number.isNaN(clock) || fine.length > 6) return undefined;
  const written = writtenOffset(text);
  const ms = !zone ? clock : written === undefined ? instantOf(zone, clock) : clock - written * 60_000;
  return ms === undefined ? undefined : BigInt(ms) * MS_NANOS + BigInt(fine.padEnd(6, "0"));
}

/** Undefined for a reading that the zone's clocks skip, or show twice. */
function instantOf(zone: string, clock: number): number | undefined {
  const offsets = new Set([clock - DAY_MS, clock + DAY_MS].map((near) => offsetAt(zone, near)));
  const [offset, other] = [...offsets].filter((offset) => offsetAt(zone, clock - offset) === offset);
  return offset === undefined || other !== undefined ? undefined : clock - offset;
}

/** By zone and day: the offset, or NaN on a day when it changes. */
const dayOffsets = new Map<string, Map<number, number>>();

/** How many milliseconds a zone's clocks are ahead of UTC. */
export function offsetAt(zone: string, ms: number): number {
  if (zone === "UTC") return 0;
  const known = dayOffsets.get(zone) ?? dayOffsets.set(zone, new Map()).get(zone)!;
  const day = Math.floor(ms / DAY_MS);
  if (!known.has(day)) {
    const [first, last] = [day * DAY_MS, (day + 1) * DAY_MS - 1].map((time) => lookUpOffset(zone, time));
    known.set(day, first === last ? first : NaN);
  }
  return Number.isNaN(known.get(day)) ? lookUpOffset(zone, ms) : known.get(day)!;
}

/** In a zone or year that Temporal does not know, a time is shown in UTC, which still names the right instant. */
function lookUpOffset(zone: string, ms: number): number {
  try {
    return Temporal.Instant.fromEpochMilliseconds(ms).toZonedDateTimeISO(zone).offsetNanoseconds / 1e6;
  } catch {
    return 0;
  }
}

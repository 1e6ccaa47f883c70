import { clockText, MS_NANOS } from "../../../table/text/clock.ts";
import { DAY_MS } from "../../../table/text/day.ts";

/** Turns a cell's stored number into the text that keeps its meaning. */
export type NumberFormat = (stored: string) => string;

const SERIAL_OF_1970 = 25_569;
const DAYS_TO_1904 = 1462;
/** Excel counts 29 February 1900, which never was, so the days before it are one off. */
const FALSE_LEAP_DAY = 60;
const LAST_SERIAL = 2_958_465;
/** Zeros with dashes or spaces between them, perhaps after a fixed text. */
const PADDED = /^(?:"([^"]*)")?(0[-0 ]*0)$/;

/** What matters of a format that a workbook names only by its number. */
export function builtInCode(id: number): string {
  if (id === 46) return "[h]:mm:ss";
  if ((id >= 18 && id <= 21) || (id >= 32 && id <= 35) || id === 45 || id === 47) return "h:mm:ss";
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? "yyyy-mm-dd" : "General";
}

/** A format that only rounds or decorates a number leaves it as it is stored. */
export function numberFormat(code: string, startsIn1904: boolean): NumberFormat {
  const symbols = code.replace(/"[^"]*"|[\\_*].|\[(?!(h+|m+|s+)\])[^\]]*\]|General|e[-+]/gi, "").split(";")[0];
  if (symbols.includes("[")) return (stored) => durationText(Number(stored)) ?? stored;
  if (!/[ymdhs]/i.test(symbols)) {
    return /^[^#?.,]*00[^#?.,]*$/.test(code) ? (stored) => padded(stored, code) : plainText;
  }
  const hasDay = /[yd]/i.test(symbols) || !/[hs]/i.test(symbols);
  return (stored) => {
    const serial = Number(stored);
    if (!(serial >= 0 && serial < LAST_SERIAL + 1)) return plainText(stored);
    const isClock = hasDay ? serial < 1 && !startsIn1904 : serial < FALSE_LEAP_DAY;
    return isClock ? durationText(serial)! : dateText(serial + (startsIn1904 ? DAYS_TO_1904 : 0));
  };
}

/** Excel stores 40.7 as 40.700000000000003; a long integer keeps its digits. */
export function plainText(stored: string): string {
  return /^-?\d+$/.test(stored) || Number.isNaN(Number(stored)) ? stored : String(Number(stored));
}

function durationText(days: number): string | undefined {
  return Number.isFinite(days) ? clockText(BigInt(Math.round(days * DAY_MS)) * MS_NANOS) : undefined;
}

function dateText(serial: number): string {
  const ms = Math.round((serial - SERIAL_OF_1970 + (serial < FALSE_LEAP_DAY ? 1 : 0)) * DAY_MS);
  const text = new Date(ms).toISOString().replace(/(T00:00:00)?\.000Z|Z/, "");
  return Math.floor(serial) === FALSE_LEAP_DAY ? text.replace("-28", "-29") : text;
}

/** A code such as a postcode, with the zeros that its format shows. */
function padded(stored: string, code: string): string {
  const digits = plainText(stored);
  const [first, second] = code.split(";");
  const limit = /^\[<=(\d+)\]/.exec(first)?.[1];
  const section = limit && Number(digits) > Number(limit) ? second ?? "" : first;
  const [, prefix = "", pattern] = PADDED.exec(section.replace(/\[[^\]]*\]|\\/g, "").replace(/"([- ])"/g, "$1")) ?? [];
  if (!pattern || !/^\d+$/.test(digits)) return digits;
  const left = [...digits];
  const shown = [...pattern].reverse().map((mark) => mark === "0" ? left.pop() ?? "0" : mark).reverse();
  return prefix + [...left, ...shown].join("");
}

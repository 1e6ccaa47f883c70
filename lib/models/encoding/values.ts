import { normalizeCode } from "../../table/text/codes.ts";
import { type DateOrder, parseMoment } from "../../table/text/dates.ts";
import { cleanText, USUAL_MISSING } from "../../table/text/missing.ts";
import { plainNumber } from "../../table/text/numbers.ts";
import { DAY_MS } from "../../table/text/day.ts";

const PLAIN_DIGITS = /^[1-9]\d*$/;
/** Words of printable ASCII with one space between them, and no formula. Most text is, and needs no cleaning. */
const TIDY = /^(?!=)[!-~]+(?: [!-~]+)*$/;
/** Matching single spaces too would copy most text for nothing. */
const ODD_SPACING = /\s{2,}|[^\S ]/g;
const WORDS = /\p{L}{4,}|\d+/gu;
const CLOCK = /^(\d\d?)[:.]?(\d\d)(?::\d\d(?:\.\d+)?)? ?(?:([ap])\.?(?:m\.?)?)?$/i;

/** The spellings of true and false, by category key. */
export const BOOLEAN_SPELLINGS: Readonly<Record<string, string>> = Object.fromEntries([
  ...["TRUE", "T", "YES", "Y", "1"].map((spelling) => [spelling, "true"]),
  ...["FALSE", "F", "NO", "N", "0"].map((spelling) => [spelling, "false"]),
]);

/** One spelling for a category, whatever its case and padding and however it was saved again. None if it is missing. */
export function categoryKey(text: string): string | undefined {
  if (PLAIN_DIGITS.test(text)) return text;
  if (TIDY.test(text)) return USUAL_MISSING.includes(text) ? undefined : normalizeCode(text).toUpperCase();
  const cleaned = cleanText(text);
  return cleaned === null ? undefined : normalizeCode(cleaned).toUpperCase().replace(ODD_SPACING, " ");
}

/** One of the text's words, from 0. Only numbers and runs of four letters or more count: "St" or "of" tells little. */
export function wordKey(text: string, position: number): string | undefined {
  return categoryKey(text)?.match(WORDS)?.[position];
}

/** This and the functions below give NaN for text that they cannot read. */
export function numberIn(text: string): number {
  const number = Number(plainNumber(text.trim(), "."));
  return Number.isFinite(number) ? number : NaN;
}

export function booleanIn(text: string): number {
  const meaning = BOOLEAN_SPELLINGS[categoryKey(text) ?? ""];
  return meaning === undefined ? NaN : Number(meaning === "true");
}

export function momentIn(text: string, order?: DateOrder): number {
  return parseMoment(normalizeCode(text.trim()), order);
}

/** The minute of the day in `0752A`, `7:52 pm`, `19:52` or a date with a time. */
export function minuteIn(text: string): number {
  const clock = CLOCK.exec(text.trim());
  // Any order of day and month leaves the time as it is.
  if (!clock) return minuteOf([momentIn(text, "mdy"), momentIn(text, "dmy")].find(Number.isFinite) ?? NaN);
  const [hour, minute, half] = [Number(clock[1]), Number(clock[2]), clock[3]?.toLowerCase()];
  if (minute > 59 || hour > (half ? 12 : 23)) return NaN;
  return (half ? hour % 12 + (half === "p" ? 12 : 0) : hour) * 60 + minute;
}

export function minuteOf(ms: number): number {
  return Math.floor((ms - Math.floor(ms / DAY_MS) * DAY_MS) / 60_000);
}

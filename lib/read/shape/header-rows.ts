import { extentOf, isFilled } from "../formats/csv/fields.ts";
import { cellsUnder, isGap, isPeriod, isValue, isValueColumn, type Rows } from "./field-kinds.ts";

const UNIT_WORDS = [
  "[kMGcdmµμun]?(m|g|l|L|s|Hz|Pa|W|Wh|V|A|J|N|B|mol|bar)|hPa|psi|atm|K|[CF]|t|lbs?|oz|in|ft|yd|mi|ha|gal|mph|kph|kt|dB",
  "h|hrs?|min|secs?|d|yrs?|pp[mbt]|rpm|bpm|kcal|mmHg|NTU|PSU|UTC|GMT|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|pcs|[Nn][or]",
  "deg(ree)?s?(_?\\w+)?|rad|percent|pct|count|number|units?|ratio|index|dollars|euros|thousands|millions|knots",
  "(milli)?seconds?|minutes?|hours?|days?|weeks?|months?|years?|(kilo|centi|milli)?(met(er|re)|gram|lit(er|re))s?",
  "feet|inches|miles|pounds|tons|tonnes|points|text|date|time|id|code",
].join("|");
const UNIT = new RegExp(`^((${UNIT_WORDS})\\.?(\\^?-?[123²³])?([ /*·]|$)|[%‰#\\p{Sc}°º]\\p{L}?[ /]?)+$`, "u");
/** In brackets, or the pattern of a date. */
const MARKED_UNIT = /^[([].*[)\]]$|^[ymdhs]{2,4}([-/.: T][ymdhs]{2,4})+$/i;

/**
 * Whether a row of words over columns of numbers is their units. It is proven if most words are known units and the
 * columns of text hold nothing else. `<0.5` or `pending` beside a name is data.
 */
export function unitsKind(row: readonly string[], below: Rows): "proven" | "suspected" | undefined {
  if (row.some(isValue)) return undefined;
  // Numbers that have no unit get a dash. Such a row has nothing to lose.
  if (row.filter(isFilled).length > 1 && row.every((field) => /^\s*-*\s*$/.test(field))) return "proven";
  const cells = row.map((field, at) => ({ text: field.trim(), isOverValues: isValueColumn(cellsUnder(at, below)) }))
    .filter(({ text }) => !isGap(text));
  const isUnit = ({ text }: { text: string }): boolean =>
    text.length < 40 && (UNIT.test(text) || MARKED_UNIT.test(text));
  const [overValues, overText] = [true, false].map((kind) => cells.filter(({ isOverValues }) => isOverValues === kind));
  if (overValues.length === 0) return undefined;
  const isProven = overValues.filter(isUnit).length >= overValues.length / 2 && overText.every(isUnit);
  return isProven ? "proven" : overValues.length > 1 || overText.length === 0 ? "suspected" : undefined;
}

/**
 * The names, if the first row groups the second, as `Sales` spans `Q1` and `Q2`. It is proven when neither row names
 * the columns alone, both together do, and the second stands over values.
 */
export function joinedHeader([upper, lower, ...below]: Rows): string[] | undefined {
  const width = Math.max(extentOf(upper), extentOf(lower));
  const [groups, own] = [upper, lower].map((row) => Array.from({ length: width }, (_, at) => row[at]?.trim() ?? ""));
  const namesAll = (names: readonly string[]): boolean => names.every(isFilled) && new Set(names).size === width;
  const spans = groups.some((name, at) => at > 0 && own[at] && groups[at - 1] && (!name || name === groups[at - 1]));
  if (!spans || namesAll(own) || [...groups, ...own].some((name) => isValue(name) && !isPeriod(name))) return undefined;
  // A title above a header whose first column has no name.
  if (groups[0] && groups.filter(isFilled).length === 1 && !own.slice(1).includes(own[1], 1)) return undefined;
  const overValues = own.filter((name, at) => {
    const cells = cellsUnder(at, below);
    return !isGap(name) && isValueColumn(cells) && !(isPeriod(name) && cells.some(isPeriod));
  });
  if (overValues.length < 2) return undefined;
  let group = "";
  const names = own.map((name, at) => [...new Set([group = groups[at] || group, name])].filter(isFilled).join(" "));
  return namesAll(names.with(0, names[0] || "index")) ? names : undefined;
}

import { preview } from "../../base/json.ts";
import { isTemporal } from "../../table/cast/cast.ts";
import { doubtAbout, twinsIn } from "./doubts.ts";
import type { ColumnType } from "../../table/columns.ts";
import { isPlaceholder } from "../../table/text/missing.ts";
import { parseMoment } from "../../table/text/dates.ts";
import { parseStrings, type Spelling } from "../../table/text/parse.ts";
import { DAY_MS } from "../../table/vector.ts";
import { textBatches } from "./column-text.ts";
import { commonType } from "./common-type.ts";
import { DateSurvey } from "./date-survey.ts";
import type { MatchedColumn } from "../shape/match.ts";
import { NumberSurvey } from "./number-survey.ts";
import type { ReadOptions } from "../options.ts";
import type { Part } from "../part.ts";
import type { Report } from "../report.ts";
import { Ambiguity, dateSpellings, numberSpellings } from "./spelling.ts";

/** Texts that parse as dates where dates are wanted, but are more likely numbers or versions elsewhere. */
const UNLIKELY_DATE = /^\d+$|^\d\d?\.\d\d?\.\d\d$/;

interface Typing {
  readonly type: ColumnType;
  readonly spellings?: ReadonlyMap<Part, Spelling>;
}

/** How one column of the result is made from the parts. */
export interface ColumnPlan extends MatchedColumn, Typing {
  readonly holdsCodes: boolean;
}

/** Settles a column's type, and the conventions by which its text is read, from all of its values. */
export function planColumn(column: MatchedColumn, options: ReadOptions, report: Report): ColumnPlan {
  const { name, wanted } = column;
  const isListed = Array.isArray(options.codes) && options.codes.includes(name);
  const type = wanted?.type ?? (options.others === "text" || isListed ? "string" : undefined);
  const plan = { ...column, holdsCodes: isListed || options.codes === true };
  if (!type) report.standsAlone = false;
  if (!type) return { ...plan, ...inferType(column, options, report) };
  if (!isTemporal(type) && !/^(u?int|float|decimal)/.test(type)) return { ...plan, type };
  if (options.literal) {
    const given = { decimal: options.decimal, dateOrder: options.dateOrder };
    return { ...plan, type, spellings: new Map([...column.positions.keys()].map((part) => [part, given])) };
  }
  const spellings = isTemporal(type)
    ? dateSpellings(name, survey(column, (part, at) => new DateSurvey(part, at)), options, report, !type.includes(","))
    : numberSpellings(name, survey(column, (part, at) => new NumberSurvey(part, at, false)), options, report);
  return { ...plan, type, spellings };
}

function survey<Survey>(
  { positions }: MatchedColumn,
  make: (part: Part, position: number) => Survey,
): Map<Part, Survey> {
  return new Map([...positions].map(([part, position]) => [part, make(part, position)]));
}

/** The type that every value fits, so that inferring never rejects a row. */
function inferType(column: MatchedColumn, options: ReadOptions, report: Report): Typing {
  const places = [...column.positions];
  const types = new Set(places.flatMap(([part, at]) => [...part.types[at] ?? []]));
  // A number in JSON is one whatever the options say.
  const untyped = places.filter(([part, at]) => !part.types[at] && (!options.literal || part.hints.isTyped));
  const isLiteral = places.some(([part, at]) =>
    options.literal && !part.hints.isTyped && part.batches.some(({ columns }) => columns[at])
  );
  const guess = isLiteral
    ? { type: "string" as const }
    : guessType({ ...column, positions: new Map(untyped) }, types, options, report);
  if (guess) types.add(guess.type);
  // A column of nothing but nulls has the type that its file gives it.
  if (types.size === 0) return { type: places[0][0].batches[0]?.columns[places[0][1]]?.load().type ?? "string" };
  const type = commonType(column, [...types], guess?.spellings);
  if (type === "string" && types.size > 1) {
    report.note(
      `Kept "${column.name}" as text, since it comes as ${[...types].join(" and ")}`,
      places[0][0].file,
    );
  }
  return { ...guess, type };
}

/** Undefined if the column has no text to go by. */
function guessType(
  column: MatchedColumn,
  stored: ReadonlySet<ColumnType>,
  options: ReadOptions,
  report: Report,
): Typing | undefined {
  const surveys = survey(column, (part, at) => new NumberSurvey(part, at, true));
  if (![...surveys.values()].some(({ texts }) => texts > 0)) return undefined;
  if (stored.has("string")) return { type: "string" };
  try {
    return asNumbers(column, surveys, stored, options, report) ?? asDates(column, options, report) ??
      { type: everyText(column, (text) => /^(true|false)$/i.test(text)) ? "bool" : "string" };
  } catch (error) {
    if (!(error instanceof Ambiguity)) throw error;
    report.note(`Kept "${column.name}" as text`, error.message.replace(/\.$/, ""));
    return { type: "string" };
  }
}

function asNumbers(
  column: MatchedColumn,
  surveys: ReadonlyMap<Part, NumberSurvey>,
  stored: ReadonlySet<ColumnType>,
  options: ReadOptions,
  report: Report,
): Typing | undefined {
  const { name } = column;
  const all = [...surveys.values()];
  const stray = all.find(({ stray }) => stray)?.stray;
  if (stray) {
    const isRare = all.reduce((lead, { texts, strays }) => lead + texts - 20 * strays, 0) >= 0;
    if (isRare) report.note(`Kept "${name}" as text, since ${preview(stray.text, 30)} is no number`, stray.place);
    return undefined;
  }
  const isId = all.some(({ largest }) => largest > Number.MAX_SAFE_INTEGER);
  const isWhole = all.every(({ hasFractions }) => !hasFractions);
  const losesZeros = options.codes !== true && all.some(({ hasLeadingZeros }) => hasLeadingZeros);
  const mixesMarks = all.some(({ decimal, votes }) => decimal && votes["."] > 0 && votes[","] > 0);
  if (losesZeros || mixesMarks || (isId && !isWhole) || all.some(({ largest }) => largest >= 2n ** 63n)) {
    return { type: "string" };
  }
  const doubt = options.decimal ? undefined : doubtAbout(surveys);
  if (doubt) {
    const { example: { text, place }, rival } = doubt;
    report.note(`Kept "${name}" as text, since ${preview(text, 30)} may be ${rival} (see --decimal)`, place);
    return { type: "string" };
  }
  const twins = isWhole ? undefined : twinsIn(column);
  if (twins) {
    const event = `Took ${preview(twins.text, 30)} and ${preview(twins.shorter, 30)} in "${name}" as the same number`;
    report.note(`${event} (declare a column of versions or codes as string)`, twins.place);
  }
  const type = isId || (isWhole && stored.has("int64")) ? "int64" : "float64";
  return { type, spellings: numberSpellings(name, surveys, options, report) };
}

function asDates(column: MatchedColumn, options: ReadOptions, report: Report): Typing | undefined {
  const isDate = (text: string): boolean =>
    !UNLIKELY_DATE.test(text) &&
    (["mdy", "dmy", "ymd"] as const).some((order) => !Number.isNaN(parseMoment(text, order)));
  if (!everyText(column, isDate, 20)) return undefined;
  const surveys = survey(column, (part, at) => new DateSurvey(part, at));
  const spellings = dateSpellings(column.name, surveys, options, report);
  let type: ColumnType = "date";
  for (const [part, position] of column.positions) {
    for (const { levels, example } of textBatches(part, position)) {
      const times = parseStrings(levels, "timestamp", spellings.get(part)!).values as Float64Array;
      const isStray = (time: number, level: number): boolean => Number.isNaN(time) && !isPlaceholder(levels.at(level));
      const stray = times.includes(NaN) ? times.findIndex(isStray) : -1;
      if (stray >= 0) {
        const { text, place } = example(stray);
        report.note(`Kept "${column.name}" as text, since ${preview(text, 30)} is no date`, place);
        return { type: "string" };
      }
      if (type === "date" && times.some((time) => time % DAY_MS)) type = "timestamp";
    }
  }
  const finest = [...surveys.values()].reduce((most, survey) => Math.max(most, survey.finest), 0);
  // Nanoseconds reach only the years 1677 to 2262, and inferring must not reject a row.
  const fitsNanos = (): boolean =>
    everyText(column, (text) => /\b(1[7-9]|2[01])\d\d\b/.test(text.split(":")[0].replace("T", " ")));
  if (finest > 0) type = finest <= 3 ? "timestamp[us]" : finest <= 6 && fitsNanos() ? "timestamp[ns]" : "timestamp";
  return { type, spellings };
}

/** Whether the column's distinct texts, or the first so many of them, all pass. */
function everyText({ positions }: MatchedColumn, passes: (text: string) => boolean, limit = Infinity): boolean {
  for (const [part, position] of positions) {
    for (const { levels } of textBatches(part, position)) {
      for (let level = 0; level < levels.length; level++) {
        if (limit-- === 0) return true;
        if (!passes(levels.at(level)) && !isPlaceholder(levels.at(level))) return false;
      }
    }
  }
  return true;
}

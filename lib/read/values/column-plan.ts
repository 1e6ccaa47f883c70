import { preview } from "../../base/json.ts";
import { isTemporal } from "../../table/cast.ts";
import type { ColumnType } from "../../table/columns.ts";
import { isPlaceholder } from "../../table/text/missing.ts";
import { parseMoment } from "../../table/text/dates.ts";
import { parseStrings, type Spelling } from "../../table/text/parse.ts";
import { DAY_MS } from "../../table/vector.ts";
import { textBatches } from "./column-text.ts";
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
  if (!type) return { ...plan, ...inferType(column, options, report) };
  if (type === "string" || type === "bool") return { ...plan, type };
  const spellings = isTemporal(type)
    ? dateSpellings(name, survey(column, (part, at) => new DateSurvey(part, at)), options, report)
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
  const stored = new Set(
    [...column.positions].flatMap(([part, at]) => part.batches[0]?.columns[at]?.load().type ?? []),
  );
  stored.delete("string");
  const surveys = survey(column, (part, at) => new NumberSurvey(part, at, true));
  const hasText = [...surveys.values()].some(({ texts }) => texts > 0);
  if (!hasText) return { type: commonType(stored) };
  try {
    const typing = asNumbers(column.name, surveys, stored, options, report) ?? asDates(column, options, report) ??
      { type: everyText(column, (text) => /^(true|false)$/i.test(text)) ? "bool" : "string" };
    return { ...typing, type: commonType(stored.add(typing.type)) };
  } catch (error) {
    if (!(error instanceof Ambiguity)) throw error;
    report.note(`Kept "${column.name}" as text`, error.message.replace(/\.$/, ""));
    return { type: "string" };
  }
}

function commonType(types: ReadonlySet<ColumnType>): ColumnType {
  const all = [...types];
  if (all.length <= 1) return all[0] ?? "string";
  if (all.every(isTemporal)) return "timestamp";
  if (all.every((type) => type.startsWith("int"))) return "int64";
  return all.every((type) => /^(int|float)/.test(type)) ? "float64" : "string";
}

function asNumbers(
  name: string,
  surveys: ReadonlyMap<Part, NumberSurvey>,
  stored: ReadonlySet<ColumnType>,
  options: ReadOptions,
  report: Report,
): Typing | undefined {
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
  const type = isId || (isWhole && stored.has("int64")) ? "int64" : "float64";
  return { type, spellings: numberSpellings(name, surveys, options, report) };
}

function asDates(column: MatchedColumn, options: ReadOptions, report: Report): Typing | undefined {
  const isDate = (text: string): boolean =>
    !UNLIKELY_DATE.test(text) &&
    (["mdy", "dmy", "ymd"] as const).some((order) => !Number.isNaN(parseMoment(text, order)));
  if (!everyText(column, isDate, 20)) return undefined;
  const spellings = dateSpellings(column.name, survey(column, (part, at) => new DateSurvey(part, at)), options, report);
  let type: ColumnType = "date";
  for (const [part, position] of column.positions) {
    for (const { levels, example } of textBatches(part, position)) {
      const times = parseStrings(levels, "timestamp", spellings.get(part)!).values as Float64Array;
      const stray = times.findIndex((time, level) => Number.isNaN(time) && !isPlaceholder(levels.at(level)));
      if (stray >= 0) {
        const { text, place } = example(stray);
        report.note(`Kept "${column.name}" as text, since ${preview(text, 30)} is no date`, place);
        return { type: "string" };
      }
      if (times.some((time) => time % DAY_MS)) type = "timestamp";
    }
  }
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

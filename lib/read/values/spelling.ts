import { QuiverError } from "../../base/errors.ts";
import type { DateOrder } from "../../table/text/dates.ts";
import type { DecimalMark } from "../../table/text/numbers.ts";
import type { Spelling } from "../../table/text/parse.ts";
import type { Example } from "./column-text.ts";
import type { DateSurvey } from "./date-survey.ts";
import type { NumberSurvey } from "./number-survey.ts";
import type { ReadOptions } from "../options.ts";
import type { Part } from "../part.ts";
import type { Report } from "../report.ts";

const ORDER_NAMES: Record<DateOrder, string> = { mdy: "month first", dmy: "day first", ymd: "year first" };

/** The values allow more than one reading, and only the user can say which. */
export class Ambiguity extends QuiverError {}

/** Decides for each part how one column writes its numbers: by the option, its own values, its file, or other files. */
export function numberSpellings(
  name: string,
  surveys: ReadonlyMap<Part, NumberSurvey>,
  options: ReadOptions,
  report: Report,
): Map<Part, Spelling> {
  const elsewhere = unanimous([...surveys.values()].map(({ decimal }) => decimal));
  const decide = ({ hints }: Part, survey: NumberSurvey): DecimalMark => {
    const { decimal, ambiguous, examples: { ".": byPoint, ",": byComma } } = survey;
    if (decimal) return decimal;
    if (byPoint && byComma) throw conflict(name, "decimal marks", byPoint, byComma, "--decimal . or --decimal ,");
    if (!ambiguous) return ".";
    report.standsAlone = false;
    const hasComma = ambiguous.text.includes(",");
    const shown = hints.decimal ?? elsewhere;
    // A comma-separated file that seems to use decimal commas may only hold lists such as "1,2".
    if (shown && (shown === "." || hasComma || hints.delimiter !== ",")) return shown;
    if (!shown && !hasComma && hints.delimiter !== ";") return ".";
    if (!shown && hints.delimiter === ",") {
      report.note(`Took the comma in "${name}" as a thousands separator (see --decimal)`, ambiguous.place);
      return ".";
    }
    throw new Ambiguity(
      `${ambiguous.place}: "${ambiguous.text}" in column "${name}" could have a decimal mark or a thousands separator. ` +
        "Give the decimal mark with --decimal . or --decimal ,",
    );
  };
  return new Map(
    [...surveys].map(([part, survey]) => [part, { decimal: givenMark(options, part, survey) ?? decide(part, survey) }]),
  );
}

/** Decides for each part the order of day and month in one column, in the same way. */
export function dateSpellings(
  name: string,
  surveys: ReadonlyMap<Part, DateSurvey>,
  options: ReadOptions,
  report: Report,
  keepsClocks = true,
): Map<Part, Spelling> {
  const elsewhere = unanimous([...surveys.values()].map(({ order }) => order));
  const [, otherOffset] = new Map([...surveys.values()].flatMap(({ offsets }) => [...offsets])).values();
  if (otherOffset && keepsClocks) {
    report.note(`Kept the times in "${name}" as written, though their offsets from UTC differ`, otherOffset.place);
  }
  const decide = ({ hints }: Part, survey: DateSurvey): DateOrder => {
    const { order, ambiguous, examples: { mdy, dmy } } = survey;
    if (order === "dmy" && survey.mayBeYearFirst) throw unclearOrder(name, dmy!, "ymd");
    if (order && order !== options.usualDateOrder) report.standsAlone = false;
    if (order) return order;
    if (mdy && dmy) throw conflict(name, "orders of day and month", mdy, dmy, "--date-order mdy or --date-order dmy");
    if (!ambiguous) return "mdy";
    // Nobody writes the month first with points.
    const assumed = hints.dateOrder ?? (/^\d+\./.test(ambiguous.text) ? "dmy" : elsewhere ?? options.usualDateOrder);
    if (!assumed) throw unclearOrder(name, ambiguous, "mdy");
    report.note(`Read the dates in "${name}" ${ORDER_NAMES[assumed]} (see --date-order)`, ambiguous.place);
    return assumed;
  };
  return new Map([...surveys].map(([part, survey]) => {
    if (survey.isSerial) report.note(`Read the numbers in "${name}" as spreadsheet dates`, part.file);
    return [part, { dateOrder: options.dateOrder ?? decide(part, survey), serialDates: survey.isSerial }];
  }));
}

/** JSON and workbooks hold real numbers, which have a point whatever the option says of numbers held as text. */
function givenMark({ decimal }: ReadOptions, { hints }: Part, survey: NumberSurvey): DecimalMark | undefined {
  const hasCommas = survey.votes[","] > 0 || survey.ambiguous?.text.includes(",");
  return hints.delimiter || hasCommas ? decimal : undefined;
}

function unanimous<Choice>(choices: readonly (Choice | undefined)[]): Choice | undefined {
  const [choice, rival] = new Set(choices.filter((choice) => choice !== undefined));
  return rival === undefined ? choice : undefined;
}

function unclearOrder(name: string, { place, text }: Example, rival: DateOrder): Ambiguity {
  return new Ambiguity(
    `${place}: "${text}" in column "${name}" could be ${ORDER_NAMES[rival]} or day first, and no date in the column ` +
      `shows which. Give --date-order ${rival} or --date-order dmy.`,
  );
}

function conflict(name: string, what: string, one: Example, other: Example, options: string): Ambiguity {
  return new Ambiguity(
    `Column "${name}" mixes ${what}: "${one.text}" in ${one.place} and "${other.text}" in ${other.place}. ` +
      `Fix the file, or reject the rows of one kind with ${options}`,
  );
}

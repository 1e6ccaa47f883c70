import { fineDigits, writtenOffset } from "../../table/text/clock.ts";
import { type DateOrder, dateOrdersOf, isSerialDate, parseMoment } from "../../table/text/dates.ts";
import { MomentScanner } from "../../table/text/moment-scanner.ts";
import { type Example, type TextBatch, textBatches } from "./column-text.ts";
import { clearWinner } from "./hints.ts";
import type { Part } from "../part.ts";

const NUMERIC_DAY = /^(?:[a-z]+\.?,? )?(\d\d?([-/.]) ?\d\d?\2 ?\d\d(?:\d\d)?)(?!\d)/i;
const moment = new MomentScanner();

/** What the distinct texts of one column of one file show about the order of day and month. */
export class DateSurvey {
  readonly votes: Record<DateOrder, number> = { mdy: 0, dmy: 0, ymd: 0 };
  readonly examples: Partial<Record<DateOrder, Example>> = {};
  /** A text such as 01/02/2024, whose value depends on the order. */
  ambiguous?: Example;
  /** A time for each offset from UTC that occurs. */
  readonly offsets: Map<number, Example> = new Map();
  /** The most decimals that a second has after the third. */
  finest = 0;
  #serialLead = 0;
  /** The days that were counted, as the scanner spells them. */
  readonly #scanned = new Set<number>();
  readonly #days = new Set<string>();

  constructor(part: Part, position: number) {
    for (const batch of textBatches(part, position)) this.#survey(batch);
  }

  /** Whether most texts are a spreadsheet's day numbers. */
  get isSerial(): boolean {
    return this.#serialLead > 0;
  }

  get order(): DateOrder | undefined {
    return clearWinner(this.votes);
  }

  /** Whether dates like 24-01-31 lie closer together with the year first than with the day first. */
  get mayBeYearFirst(): boolean {
    const days = [...this.#days];
    const spanOf = (order: DateOrder): number => {
      const times = days.map((day) => parseMoment(day, order));
      return times.reduce((a, b) => Math.max(a, b), -Infinity) - times.reduce((a, b) => Math.min(a, b), Infinity);
    };
    return days.length > 1 && days.every((day) => /^\d\d\D\d\d\D\d\d$/.test(day)) && spanOf("ymd") < spanOf("dmy");
  }

  #survey({ levels, counts, example }: TextBatch): void {
    const { bytes, offsets, length } = levels;
    for (let level = 0; level < length; level++) {
      this.#serialLead -= counts[level];
      if (moment.scanEither(bytes, offsets[level], offsets[level + 1]) && !this.#isNews()) continue;
      const text = levels.at(level);
      if (isSerialDate(text)) this.#serialLead += 2 * counts[level];
      const day = NUMERIC_DAY.exec(text)?.[1];
      if (day && !this.#days.has(day)) this.#count(day, example.bind(undefined, level));
      const offset = writtenOffset(text);
      if (offset !== undefined && !this.offsets.has(offset)) this.offsets.set(offset, example(level));
      this.finest = Math.max(this.finest, fineDigits(text).length);
    }
  }

  /** Whether there is anything to learn from the text that was scanned. */
  #isNews(): boolean {
    const { daySpelling, offset, fineDigits } = moment;
    const isNewDay = daySpelling !== 0 && !this.#scanned.has(daySpelling);
    if (isNewDay) this.#scanned.add(daySpelling);
    return isNewDay || fineDigits > this.finest || (offset !== undefined && !this.offsets.has(offset));
  }

  #count(day: string, example: () => Example): void {
    this.#days.add(day);
    const [order, rival] = dateOrdersOf(day);
    if (order && !rival) {
      this.votes[order]++;
      this.examples[order] ??= example();
    } else if (rival && parseMoment(day, order) !== parseMoment(day, rival)) this.ambiguous ??= example();
  }
}

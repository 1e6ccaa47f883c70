import { writtenOffset } from "../../table/text/clock.ts";
import { type DateOrder, dateOrdersOf, isoMomentAt, isSerialDate, parseMoment } from "../../table/text/dates.ts";
import { type Example, textBatches } from "./column-text.ts";
import { clearWinner } from "./hints.ts";
import type { Part } from "../part.ts";

const NUMERIC_DAY = /^(?:[a-z]+\.?,? )?(\d\d?([-/.]) ?\d\d?\2 ?\d\d(?:\d\d)?)(?!\d)/i;

/** What the distinct texts of one column of one file show about the order of day and month. */
export class DateSurvey {
  readonly votes: Record<DateOrder, number> = { mdy: 0, dmy: 0, ymd: 0 };
  readonly examples: Partial<Record<DateOrder, Example>> = {};
  /** A text such as 01/02/2024, whose value depends on the order. */
  ambiguous?: Example;
  /** A time for each offset from UTC that occurs. */
  readonly offsets: Map<number, Example> = new Map();
  /** Whether most texts are a spreadsheet's day numbers. */
  readonly isSerial: boolean;
  readonly #days = new Set<string>();

  constructor(part: Part, position: number) {
    let serialLead = 0;
    for (const { levels, counts, example } of textBatches(part, position)) {
      const { bytes, offsets, length } = levels;
      for (let level = 0; level < length; level++) {
        serialLead -= counts[level];
        if (!Number.isNaN(isoMomentAt(bytes, offsets[level], offsets[level + 1]))) continue;
        const text = levels.toArray()[level];
        if (isSerialDate(text)) serialLead += 2 * counts[level];
        const day = NUMERIC_DAY.exec(text)?.[1];
        if (day && !this.#days.has(day)) this.#count(day, () => example(level));
        const offset = writtenOffset(text);
        if (offset !== undefined && !this.offsets.has(offset)) this.offsets.set(offset, example(level));
      }
    }
    this.isSerial = serialLead > 0;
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

  #count(day: string, example: () => Example): void {
    this.#days.add(day);
    const [order, rival] = dateOrdersOf(day);
    if (order && !rival) {
      this.votes[order]++;
      this.examples[order] ??= example();
    } else if (rival && parseMoment(day, order) !== parseMoment(day, rival)) this.ambiguous ??= example();
  }
}

import { isPlaceholder } from "../../table/text/missing.ts";
import { type DecimalMark, plainNumber, wholeDigits } from "../../table/text/numbers.ts";
import { type Example, textBatches } from "./column-text.ts";
import { MarkSurvey } from "./marks.ts";
import { clearWinner } from "./hints.ts";
import type { Part } from "../part.ts";

/** These parse, but inferring a number would lose something: a currency, a telephone number, a plate such as 12E45. */
const DOUBTFUL = /[$€£¥₹]|^\+[\d ]{7,}$|^\d+e\d+$/i;
const SAFE_DIGITS = 15;

/** What the distinct texts of one column of one file show about numbers. */
export class NumberSurvey {
  readonly votes: Record<DecimalMark, number> = { ".": 0, ",": 0 };
  readonly examples: Partial<Record<DecimalMark, Example>> = {};
  /** A text such as 1,234, whose value depends on the decimal mark. */
  ambiguous?: Example;
  texts = 0;
  /** How many texts are no sure number, and the first. */
  strays = 0;
  stray?: Example;
  hasLeadingZeros = false;
  hasFractions = false;
  /** What the marks between digits could be besides. */
  readonly marks: MarkSurvey = new MarkSurvey();
  /** The largest magnitude among the whole numbers of over 15 digits. */
  largest = 0n;

  /** With `giveUp`, it stops once the column is plainly not one of numbers. */
  constructor(part: Part, position: number, giveUp: boolean) {
    for (const { levels, counts, example } of textBatches(part, position)) {
      const { bytes, offsets, length } = levels;
      for (let level = 0; level < length; level++) {
        this.texts++;
        if (this.#countPlain(bytes, offsets[level], offsets[level + 1], counts[level])) continue;
        this.#count(this.texts < 100 ? levels.at(level) : levels.toArray()[level], counts[level], () => example(level));
        if (giveUp && this.strays > 10 + this.texts / 10) return;
      }
    }
  }

  get decimal(): DecimalMark | undefined {
    return clearWinner(this.votes);
  }

  /** The fast path: counts digits with at most one point, unless there is more to learn from them. */
  #countPlain(bytes: Uint8Array, start: number, end: number, rows: number): boolean {
    if (bytes[start] === 0x2d) start++;
    let point = end;
    for (let at = start; at < end; at++) {
      if (bytes[at] === 0x2e && point === end) point = at;
      else if (bytes[at] < 0x30 || bytes[at] > 0x39) return false;
    }
    const whole = point - start;
    if (whole === 0 || whole > SAFE_DIGITS || (whole > 1 && bytes[start] === 0x30 && !this.hasLeadingZeros)) {
      return false;
    }
    if (point === end) return true;
    if (!this.hasFractions) return false;
    if (end - point === 4 && whole <= 3 && bytes[start] !== 0x30) return this.ambiguous !== undefined;
    if (!this.examples["."]) return false;
    this.votes["."] += rows;
    return true;
  }

  #count(text: string, rows: number, example: () => Example): void {
    if (isPlaceholder(text)) return void this.texts--;
    const [byPoint, byComma] = [plainNumber(text, "."), plainNumber(text, ",")];
    const plain = byPoint ?? byComma;
    if (plain === undefined || DOUBTFUL.test(text)) {
      this.strays++;
      this.stray ??= example();
    }
    if (plain === undefined) return;
    this.marks.see(text, byPoint, byComma, example);
    if (byPoint === undefined || byComma === undefined) {
      const mark = byPoint === undefined ? "," : ".";
      this.votes[mark] += rows;
      this.examples[mark] ??= example();
    } else if (Number(byPoint) !== Number(byComma)) this.ambiguous ??= example();
    this.hasLeadingZeros ||= /^-?0\d/.test(text);
    const digits = wholeDigits(plain)?.replace("-", "");
    // An exponent marks a measurement, whose digits need not be kept exactly.
    if (digits === undefined || /e/i.test(plain)) this.hasFractions = true;
    else if (digits.length > SAFE_DIGITS && BigInt(digits) > this.largest) this.largest = BigInt(digits);
  }
}

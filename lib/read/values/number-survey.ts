import { isPlaceholder } from "../../table/text/missing.ts";
import { type DecimalMark, plainNumber, wholeDigits } from "../../table/text/numbers.ts";
import { type Example, type TextBatch, textBatches } from "./column-text.ts";
import { MarkSurvey } from "./marks.ts";
import { clearWinner } from "./hints.ts";
import type { Part } from "../part.ts";

/** These parse, but inferring a number would lose something: a currency, a telephone number, a plate such as 12E45. */
const DOUBTFUL = /[$€£¥₹]|^\+[\d ]{7,}$|^\d+e\d+$/i;
const SAFE_DIGITS = 15;
const [COMMA, POINT, ZERO] = [0x2c, 0x2e, 0x30];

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
    for (const batch of textBatches(part, position)) if (!this.#survey(batch, giveUp)) return;
  }

  get decimal(): DecimalMark | undefined {
    return clearWinner(this.votes);
  }

  /** False if it gives up. */
  #survey({ levels, counts, example }: TextBatch, giveUp: boolean): boolean {
    const { bytes, offsets, length } = levels;
    for (let level = 0; level < length; level++) {
      this.texts++;
      if (this.#countPlain(bytes, offsets[level], offsets[level + 1], counts[level])) continue;
      this.#count(levels.at(level), counts[level], example.bind(undefined, level));
      if (giveUp && this.strays > 10 + this.texts / 10) return false;
    }
    return true;
  }

  /** The fast path: counts digits with at most one mark, unless there is more to learn from them. */
  #countPlain(bytes: Uint8Array, start: number, end: number, rows: number): boolean {
    if (bytes[start] === 0x2d) start++;
    const mark = endOfDigits(bytes, start, end);
    const whole = mark - start;
    const startsWithZero = bytes[start] === ZERO;
    if (whole === 0 || whole > SAFE_DIGITS || (whole > 1 && startsWithZero && !this.hasLeadingZeros)) return false;
    if (mark === end) return true;
    if (endOfDigits(bytes, mark + 1, end) < end) return false;
    const decimals = end - mark - 1;
    const mayGroup = decimals === 3 && whole <= 3 && !startsWithZero;
    if (bytes[mark] === POINT) {
      if (!this.hasFractions && !(decimals === 1 && bytes[mark + 1] === ZERO)) return false;
      if (mayGroup || !this.examples["."]) return mayGroup && this.ambiguous !== undefined;
      this.votes["."] += rows;
      return true;
    }
    const { marks } = this;
    if (bytes[mark] !== COMMA || !this.hasFractions || (decimals === 3 && !marks.provesGroups)) return false;
    if (mayGroup) return this.ambiguous !== undefined && (whole < 3 || marks.triples !== undefined);
    if (!marks.pair || (decimals > 1 && bytes[mark + 1] === ZERO && !marks.provesComma)) return false;
    this.votes[","] += rows;
    marks.pairs++;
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

function endOfDigits(bytes: Uint8Array, at: number, end: number): number {
  while (at < end && (bytes[at] ^ ZERO) <= 9) at++;
  return at;
}

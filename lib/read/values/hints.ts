import { dateOrdersOf } from "../../table/text/dates.ts";
import { plainNumber } from "../../table/text/numbers.ts";
import type { SampleRow } from "../shape/layout.ts";
import { isAddress, isDecimalComma } from "./marks.ts";
import type { Hints } from "../part.ts";

/** How many times more evidence one convention needs than its rival. */
const CLEAR_MAJORITY = 10;

/** The conventions that a file's first rows show, in any column. */
export function hintsFrom(sample: readonly SampleRow[]): Hints {
  const marks = { ".": 0, ",": 0 };
  const orders = { mdy: 0, dmy: 0, ymd: 0 };
  let provesComma = false;
  for (const cell of new Set(sample.flatMap(({ fields }) => fields.filter(hasMarkInNumber)))) {
    const text = cell.trim();
    const [order, rivalOrder] = dateOrdersOf(text);
    if (order && !rivalOrder) orders[order]++;
    if (isAddress(text)) continue;
    provesComma ||= isDecimalComma(text);
    const [mark, rivalMark] = ([".", ","] as const).filter((mark) => plainNumber(text, mark) !== undefined);
    if (mark && !rivalMark) marks[mark]++;
  }
  return { decimal: clearWinner(marks), dateOrder: clearWinner(orders), provesComma };
}

function hasMarkInNumber(text: string): boolean {
  return /\d[-/.,]\d/.test(text);
}

export function clearWinner<Choice extends string>(votes: Record<Choice, number>): Choice | undefined {
  const [[choice, most], [, next]] = Object.entries<number>(votes).sort(([, a], [, b]) => b - a);
  return most > 0 && most >= CLEAR_MAJORITY * next ? choice as Choice : undefined;
}

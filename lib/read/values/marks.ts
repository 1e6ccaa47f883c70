import { plainNumber } from "../../table/text/numbers.ts";
import type { Example } from "./column-text.ts";

const FOUR_PARTS = /^(\d{1,3}\.){3}\d{1,3}$/;
/** No list has a mark of thousands, or an item that starts with a zero. */
const NO_LIST = /\d[. ']\d{3},\d|,0\d|,\d+e[-+]?\d/i;
/** Groups of exactly three digits, as in a telephone number or a list of rooms. */
const TRIPLES = /^[1-9]\d\d([, ][1-9]\d\d)+$/;

export function isAddress(text: string): boolean {
  return FOUR_PARTS.test(text) && text.split(".").every((part) => Number(part) < 256);
}

/** Whether a text is a number with a decimal comma, and could not be a list such as `1,2`. */
export function isDecimalComma(text: string): boolean {
  return NO_LIST.test(text) && plainNumber(text, ",") !== undefined && plainNumber(text, ".") === undefined;
}

/** Gathers what the commas, points and spaces in a column's numbers could be besides. */
export class MarkSurvey {
  address?: Example;
  /** A text that is a number only if its comma is a decimal mark, and how many such there are. */
  pair?: Example;
  pairs = 0;
  triples?: Example;
  /** A text that is a number only if its points part thousands. */
  dotted?: Example;
  provesComma = false;
  /** Whether some number is grouped in a way that no address, list or telephone number is. */
  provesGroups = false;

  /** The last two are the text's plain spelling under each decimal mark. */
  see(text: string, byPoint: string | undefined, byComma: string | undefined, example: () => Example): void {
    if (byPoint === text) return;
    if (isAddress(text)) this.address ??= example();
    else if (TRIPLES.test(text)) this.triples ??= example();
    else if (/\d[,. ']\d{3}(?!\d)/.test(text)) this.provesGroups = true;
    if (byPoint !== undefined || byComma === undefined) return;
    if (!text.includes(",")) return void (this.dotted ??= example());
    this.pair ??= example();
    this.pairs++;
    this.provesComma ||= isDecimalComma(text);
  }
}

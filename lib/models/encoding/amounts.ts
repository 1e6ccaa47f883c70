import type { Categories } from "../../table/column-data.ts";
import { cleanText } from "../../table/text/missing.ts";
import { type DecimalMark, plainNumber } from "../../table/text/numbers.ts";
import type { CellRules } from "./cells.ts";
import { numberIn } from "./values.ts";

const UNIT = /[$€£¥₹%]/;
const THOUSANDS = /\d,\d{3}(?!\d)/;
/** So many cells may say something else, such as "TBD". */
const MOST_STRAYS = 0.05;

const ENOUGH_CELLS = 4000;

export interface Amounts {
  readonly decimal: DecimalMark;
  /** The cells that are no number. */
  readonly strays: number;
}

/** `$1,200`, `1.200,50 €` or `12%` as the number that is written, or else NaN. A plain number is taken too. */
function amountIn(text: string, decimal: DecimalMark): number {
  const bare = text.trim().replace(/\s?%$/, "");
  const number = Number(plainNumber(bare, decimal) ?? plainNumber(bare));
  return Number.isFinite(number) ? number : NaN;
}

/** How cells become numbers: as amounts, if their decimal mark is known. */
export function numberRules(decimal?: DecimalMark): CellRules {
  return { missing: NaN, text: decimal ? (text) => amountIn(text, decimal) : numberIn, number: (value) => value };
}

/** Whether a column of text holds amounts in one unit. Mere digits may be codes, so they do not count. */
export function findAmounts(parts: Iterable<Categories>): Amounts | undefined {
  const units = new Set<string>();
  const strays = { ".": 0, ",": 0 };
  let [present, isGrouped] = [0, false];
  for (const { codes, levels } of parts) {
    const counts = new Map<number, number>();
    for (let row = 0; row < codes.length; row++) {
      if (codes[row] >= 0) counts.set(codes[row], (counts.get(codes[row]) ?? 0) + 1);
    }
    for (const [code, count] of counts) {
      const text = levels[code];
      if (cleanText(text) === null) continue;
      present += count;
      const unread = ([".", ","] as const).filter((mark) => Number.isNaN(amountIn(text, mark)));
      for (const mark of unread) strays[mark] += count;
      if (unread.length === 2) continue;
      isGrouped ||= THOUSANDS.test(text);
      if (UNIT.test(text)) units.add(UNIT.exec(text)![0]);
    }
    // Most text shows what it is in the first part, and so do codes that are plain digits.
    const isUndressed = units.size === 0 && !isGrouped && present >= ENOUGH_CELLS;
    if (isUndressed || Math.min(strays["."], strays[","]) > Math.max(present, ENOUGH_CELLS) / 2) return undefined;
  }
  const decimal = units.size > 0 && strays[","] < strays["."] ? "," : ".";
  const isAmount = units.size === 1 || (units.size === 0 && isGrouped);
  return isAmount && strays[decimal] <= MOST_STRAYS * present ? { decimal, strays: strays[decimal] } : undefined;
}

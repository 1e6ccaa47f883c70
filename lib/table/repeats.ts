import { mix32 } from "../base/random.ts";
import { cast } from "./cast/cast.ts";
import { Dictionary } from "./dictionary.ts";
import { vectorOf } from "./frame.ts";
import { viewOf } from "./strings.ts";
import type { Table } from "./table.ts";
import { isRoundedId, shortNumberAt } from "./text/numbers.ts";
import { NULL_CODE, type TextVector } from "./vector.ts";

const NO_DECIMAL_MARK = -1;
const ONE = 0x31;

export interface Repeats {
  /** 1 for each row whose id an earlier row has. */
  readonly isRepeat: Uint8Array;
  readonly count: number;
  /** Rows that cannot be compared, and so stay: their id is blank, or a spreadsheet has rounded it. */
  readonly unidentified: number;
}

/** Finds the repeats in a column of ids, compared as text. Ids made of digits cost 13 bytes a row, and no JavaScript string. */
export function findRepeats(table: Table, column: string): Repeats {
  const isRepeat = new Uint8Array(table.numRows);
  const seen = new IntegerSet(table.numRows);
  const texts = new Dictionary();
  let [row, count, unidentified] = [0, 0, 0];
  for (const batch of table.batches()) {
    const { values, levels } = cast(vectorOf(batch, column), "string") as TextVector;
    const { bytes, offsets } = levels;
    const view = viewOf(bytes);
    for (let at = 0; at < values.length; at++, row++) {
      const level = values[at];
      // 007 is not 7, so only an id that begins with 1 to 9 can stand as its number.
      const number = level === NULL_CODE || bytes[offsets[level]] < ONE
        ? NaN
        : shortNumberAt(bytes, offsets[level], offsets[level + 1], NO_DECIMAL_MARK);
      if (!(number >= 0) && (level === NULL_CODE || isRoundedId(levels.at(level)))) unidentified++;
      // Other ids are numbered below zero, and numbers from 1, since 0 marks a free slot.
      else if (!seen.add(number >= 0 ? number + 1 : -1 - texts.codeOf(view, offsets[level], offsets[level + 1]))) {
        isRepeat[row] = 1;
        count++;
      }
    }
  }
  return { isRepeat, count, unidentified };
}

/** Non-zero integers in an open-addressed table. A `Set` takes several times the memory, and stops at 2^24 items. */
class IntegerSet {
  readonly #slots: Float64Array;

  constructor(capacity: number) {
    this.#slots = new Float64Array(Math.ceil(capacity * 1.5) + 1);
  }

  /** Whether it was new. */
  add(integer: number): boolean {
    const slots = this.#slots;
    let slot = Math.floor(mix32((integer | 0) ^ mix32(integer / 2 ** 32 | 0)) / 2 ** 32 * slots.length);
    while (slots[slot] !== 0) {
      if (slots[slot] === integer) return false;
      if (++slot === slots.length) slot = 0;
    }
    slots[slot] = integer;
    return true;
  }
}

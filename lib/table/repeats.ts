import { cast } from "./cast/cast.ts";
import { Dictionary } from "./dictionary.ts";
import { vectorOf } from "./frame.ts";
import { IntegerSet } from "./integer-set.ts";
import { viewOf } from "./strings.ts";
import type { Table } from "./table.ts";
import { isRoundedId, wholeNumberAt } from "./text/numbers.ts";
import { NULL_CODE, type TextVector } from "./vector.ts";

const NO_ID = 0;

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
  let [start, count, unidentified] = [0, 0, 0];
  let keys = new Float64Array();
  for (const batch of table.batches()) {
    if (keys.length !== batch.numRows) keys = new Float64Array(batch.numRows);
    unidentified += fillKeys(cast(vectorOf(batch, column), "string") as TextVector, texts, keys);
    count += seen.addAll(keys, isRepeat.subarray(start, start += batch.numRows));
  }
  return { isRepeat, count, unidentified };
}

/** An id of digits stands as its number, and others are numbered below zero. Returns how many rows have none. */
function fillKeys({ values, levels }: TextVector, texts: Dictionary, keys: Float64Array): number {
  const { bytes, offsets } = levels;
  const view = viewOf(bytes);
  let unidentified = 0;
  for (let row = 0; row < values.length; row++) {
    const level = values[row];
    keys[row] = level === NULL_CODE ? NO_ID : wholeNumberAt(bytes, offsets[level], offsets[level + 1]);
    if (keys[row] !== NO_ID) continue;
    if (level === NULL_CODE || isRoundedId(levels.at(level))) unidentified++;
    else keys[row] = -1 - texts.codeOf(view, offsets[level], offsets[level + 1]);
  }
  return unidentified;
}

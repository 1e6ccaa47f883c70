/** Every workflow imports this, so it imports nothing. The work is reached through the table, which has loaded it. */

export const REPEATS = Symbol("repeats");

export interface Repeats {
  /** 1 for each row whose id an earlier row has. */
  readonly isRepeat: Uint8Array;
  readonly count: number;
  /** Rows that cannot be compared, and so stay: their id is null, or a spreadsheet has rounded it. */
  readonly unidentified: number;
}

/** Finds the repeats in a table's column of ids, compared as text. Ids made of digits cost 13 bytes a row, and no JavaScript string. */
export function findRepeats(table: { [REPEATS](column: string): Repeats }, column: string): Repeats {
  return table[REPEATS](column);
}

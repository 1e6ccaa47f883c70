/** How R, pandas, databases and spreadsheets write "no value". */
export const USUAL_MISSING: readonly string[] = "NA N/A n/a #N/A <NA> nan NaN NaT NULL null \\N".split(" ");

/** These are words in a text column, and gaps in a column of numbers or dates. */
const PLACEHOLDER = /^(-+|–|—|\.|\?|none|nil|null|nan|n\.?\/?a\.?)$/i;
/** How exports keep a spreadsheet from dropping leading zeros. */
const TEXT_FORMULA = /^="([^"]*)"$/;

/** A field without its padding, or null if it stands for no value. */
export function cleanText(field: string, missing: readonly string[] = USUAL_MISSING): string | null {
  const text = field.trim().replace(TEXT_FORMULA, "$1");
  return text === "" || missing.includes(text) ? null : text;
}

export function isPlaceholder(text: string): boolean {
  return PLACEHOLDER.test(text);
}

/** How R, pandas, databases and spreadsheets write "no value". */
export const USUAL_MISSING: readonly string[] = [
  ..."NA N/A n/a <NA> nan NaN NaT NULL null \\N".split(" "),
  ..."#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!".split(" "),
];

/** These are words in a text column, and gaps in a column of numbers or dates. */
const PLACEHOLDER = /^(-+|–|—|\.|\?|none|nil|null|nan|n\.?\/?a\.?)$/i;
/** How exports keep a spreadsheet from dropping leading zeros. */
const TEXT_FORMULA = /^="([^"]*)"$/;

/** A field without its padding and with one spelling for each accent and space, or null if it stands for no value. */
export function cleanText(field: string, missing: readonly string[] = USUAL_MISSING): string | null {
  // Fixed-width exports pad with NULs.
  let end = field.length;
  while (field[end - 1] === "\0") end--;
  const text = field.slice(0, end).normalize().replace(/[\u00a0\u202f]/g, " ").trim().replace(TEXT_FORMULA, "$1");
  return text === "" || missing.includes(text) ? null : text;
}

/** The fast path for ASCII: a test that is false if `cleanText` would surely leave some bytes alone. */
export function mayNeedCleaning(
  missing: readonly string[],
): (bytes: Uint8Array, start: number, end: number) => boolean {
  // For each first byte, a bit for each length that a missing value has.
  const lengths = new Int32Array(256);
  for (const text of missing) lengths[text.charCodeAt(0)] |= 1 << text.length;
  lengths.fill(-1, 0, 0x21)[0x3d] = -1;
  return (bytes, start, end) =>
    start === end || (lengths[bytes[start]] >> end - start & 1) === 1 || bytes[end - 1] <= 0x20;
}

export function isPlaceholder(text: string): boolean {
  return PLACEHOLDER.test(text);
}

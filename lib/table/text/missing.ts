import { isAscii } from "node:buffer";
import type { Strings } from "../strings.ts";

type BytesTest = (bytes: Uint8Array, start: number, end: number) => boolean;

/** How R, pandas, databases and spreadsheets write "no value". */
export const USUAL_MISSING: readonly string[] = [
  ..."NA N/A n/a <NA> nan NaN NaT NULL null \\N".split(" "),
  ..."#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!".split(" "),
];

/** These are words in a text column, and gaps in a column of numbers or dates. */
const PLACEHOLDER = /^(-+|–|—|\.|\?|none|nil|null|nan|n\.?\/?a\.?)$/i;
/** How exports keep a spreadsheet from dropping leading zeros. */
const TEXT_FORMULA = /^="([^"]*)"$/;

/** A field without its padding and with one spelling for each accent and space, or null if nothing is left. */
export function tidyText(field: string): string | null {
  // Fixed-width exports pad with NULs.
  let end = field.length;
  while (field[end - 1] === "\0") end--;
  const text = field.slice(0, end).normalize().replace(/[\u00a0\u202f]/g, " ").trim().replace(TEXT_FORMULA, "$1");
  return text || null;
}

/** The same, and null too for the usual spellings of no value. */
export function cleanText(field: string): string | null {
  const text = tidyText(field);
  return text !== null && USUAL_MISSING.includes(text) ? null : text;
}

/** The fast path: a test that is false if `tidyText` would surely leave a level alone. */
export function cleaningTestFor({ levels }: { levels: Strings }): BytesTest {
  return isAscii(levels.bytes) ? mayNeedCleaning : () => true;
}

function mayNeedCleaning(bytes: Uint8Array, start: number, end: number): boolean {
  return start === end || bytes[start] <= 0x20 || bytes[start] === 0x3d || bytes[end - 1] <= 0x20;
}

/** A quick test that is false if some bytes are surely none of these texts. */
export function mayBeOneOf(texts: readonly string[]): BytesTest {
  // For each first byte, a bit for each length that such a text has.
  const lengths = new Int32Array(256);
  for (const bytes of texts.map((text) => new TextEncoder().encode(text))) lengths[bytes[0]] |= 1 << bytes.length;
  return (bytes, start, end) => start === end || (lengths[bytes[start]] >> end - start & 1) === 1;
}

export function isPlaceholder(text: string): boolean {
  return PLACEHOLDER.test(text);
}

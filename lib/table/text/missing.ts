import { isAscii } from "node:buffer";
import type { LevelFinder } from "../map-levels.ts";
import { decodeUtf8, type Strings, viewOf } from "../strings.ts";

/** How R, pandas, databases and spreadsheets write "no value". */
export const USUAL_MISSING: readonly string[] = [
  ..."NA N/A n/a <NA> nan NaN NaT NULL null \\N".split(" "),
  ..."#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!".split(" "),
];

/** These are words in a text column, and gaps in a column of numbers or dates. */
const PLACEHOLDER = /^(-+|–|—|\.|\?|none|nil|null|nan|n\.?\/?a\.?)$/i;
/** How exports keep a spreadsheet from dropping leading zeros. */
const TEXT_FORMULA = /^="([^"]*)"$/;
const OTHER_SPACE = /[^\S\0-\x7f]/;
const MOST_BYTES_AT_ONCE = 2 ** 27;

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

/** The fast path: leaves out the levels that `tidyText` would surely leave alone. */
export function untidyLevels({ bytes, offsets, length }: Strings): number[] {
  const isPlain = isAscii(bytes) || isLatin(bytes) ||
    (bytes.length <= MOST_BYTES_AT_ONCE && hasPlainCharacters(decodeUtf8(bytes)));
  const found: number[] = [];
  for (let level = 0; level < length; level++) {
    const start = offsets[level], end = offsets[level + 1];
    const isPadded = start === end || bytes[start] <= 0x20 || bytes[start] === 0x3d || bytes[end - 1] <= 0x20;
    if (isPadded || (!isPlain && hasHighByte(bytes, start, end))) found.push(level);
  }
  return found;
}

/** Whether all characters beyond ASCII lie from U+00C0 to U+02FF, where none is a space or has another spelling. */
function isLatin(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  for (let at = 0; at < bytes.length; at++) {
    while (at + 4 < bytes.length && (view.getInt32(at, true) & 0x80808080) === 0) at += 4;
    if (bytes[at] === 0xc2 || bytes[at] > 0xcb) return false;
  }
  return true;
}

/** Each part of a normalised text is normalised too, so one test serves many texts. */
function hasPlainCharacters(text: string): boolean {
  return !OTHER_SPACE.test(text) && text.normalize() === text;
}

function hasHighByte(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x80) return true;
  return false;
}

/** Quickly leaves out most levels that are none of these texts. */
export function levelsLike(texts: readonly string[]): LevelFinder {
  // For each first byte, a bit for each length that such a text has.
  const lengths = new Int32Array(256);
  for (const bytes of texts.map((text) => new TextEncoder().encode(text))) lengths[bytes[0]] |= 1 << bytes.length;
  return ({ bytes, offsets, length }) => {
    const found: number[] = [];
    for (let level = 0; level < length; level++) {
      const start = offsets[level], end = offsets[level + 1];
      if (start === end || (lengths[bytes[start]] >> end - start & 1) === 1) found.push(level);
    }
    return found;
  };
}

export function isPlaceholder(text: string): boolean {
  return PLACEHOLDER.test(text);
}

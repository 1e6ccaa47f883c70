import type { Strings } from "../strings.ts";
import { type DecimalMark, isRoundedId, plainNumber, wholeDigits } from "./numbers.ts";

/** Digits and marks, or an exponent as programs write it. A plate such as 12E45 is neither. */
const NUMERIC = /^-?\d[\d., ]*$|^\d([.,]\d+e\+?|e\+)\d+$/i;
const ZERO_FRACTION = /^(-?\d+)[.,]00?$/;

/**
 * One spelling for a code that re-saving may have treated as a number: `0019`, `19` and `19.0` all give `19`.
 * It works on the digits, so ids of any length stay exact. Other text is returned as it is.
 */
export function normalizeCode(text: string, decimal: DecimalMark = "."): string {
  if (!NUMERIC.test(text) || isRoundedId(text)) return text;
  const plain = plainNumber(text.replace(ZERO_FRACTION, "$1"), decimal);
  return plain === undefined ? text : wholeDigits(plain) ?? plain;
}

/** The fast path: leaves out the levels that `normalizeCode` would surely leave alone. */
export function levelsToNormalize({ bytes, offsets, length }: Strings): number[] {
  const found: number[] = [];
  for (let level = 0; level < length; level++) {
    if (mayNeedNormalizing(bytes, offsets[level], offsets[level + 1])) found.push(level);
  }
  return found;
}

function mayNeedNormalizing(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start];
  if (end - start < 2 || (first !== 0x2d && (first < 0x30 || first > 0x39))) return false;
  let isOdd = first <= 0x30;
  for (let at = start + 1; at < end; at++) {
    const byte = bytes[at];
    // The marks that matter are the space, "+", "," and ".". They come before the digits, as does the common "-".
    if (byte < 0x30) {
      if (byte === 0x2d) return false;
      isOdd = true;
    } else if (byte > 0x39 && (byte | 0x20) !== 0x65) return false;
  }
  return isOdd;
}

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

/** The fast path: false if `normalizeCode` would surely leave these bytes alone. */
export function mayNeedNormalizing(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start];
  if (first === 0x2d || first === 0x30) return end - start > 1;
  if (first < 0x30 || first > 0x39) return false;
  // The marks that matter are the space, "+", "," and ".". They come before the digits, as does the common "-".
  for (let at = start + 1; at < end; at++) {
    if (bytes[at] <= 0x2e && bytes[at] !== 0x2d) return true;
  }
  return false;
}

import { type Strings, viewOf } from "../strings.ts";
import { type DecimalMark, isRoundedId, plainNumber, wholeDigits } from "./numbers.ts";

/** Digits and marks, or an exponent as programs write it. A plate such as 12E45 is neither. */
const NUMERIC = /^-?\d[\d., ]*$|^\d([.,]\d+e\+?|e\+)\d+$/i;
const PADDED = /^\d{1,40}$/;
const ZERO_FRACTION = /^(-?\d+)[.,]00?$/;

/**
 * One spelling for a code that re-saving may have treated as a number: `0019`, `19` and `19.0` all give `19`.
 * It works on the digits, so ids of any length stay exact. Other text is returned as it is.
 */
export function normalizeCode(text: string, decimal: DecimalMark = "."): string {
  if (PADDED.test(text)) return text.replace(/^0+(?=\d)/, "");
  if (!NUMERIC.test(text) || isRoundedId(text)) return text;
  const plain = plainNumber(text.replace(ZERO_FRACTION, "$1"), decimal);
  return plain === undefined ? text : wholeDigits(plain) ?? plain;
}

/** The fast path: leaves out the levels that `normalizeCode` would surely leave alone. */
export function levelsToNormalize({ bytes, offsets, length }: Strings): number[] {
  const found: number[] = [];
  // Among ids without a mark, only the first byte can tell.
  const lastLead = mayHaveMarks(bytes) ? 0x39 : 0x30;
  for (let level = 0; level < length; level++) {
    const start = offsets[level];
    if (bytes[start] <= lastLead && mayNeedNormalizing(bytes, start, offsets[level + 1])) found.push(level);
  }
  return found;
}

/** Whether any byte comes before the digits. It looks at four at once. */
function mayHaveMarks(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  // The odd bytes come first, since V8 drops an optimised loop on reaching code that has never run.
  const odd = bytes.length % 4;
  if (bytes.subarray(0, odd).some((byte) => byte < 0x30)) return true;
  for (let at = odd; at < bytes.length; at += 4) {
    const word = view.getInt32(at, true);
    if ((word - 0x30303030 & ~word & 0x80808080) !== 0) return true;
  }
  return false;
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

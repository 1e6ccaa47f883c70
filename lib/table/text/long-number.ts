/** The fast path for doubles that are written with all their digits. It works on pairs of doubles, which have 106 bits. */

/** A double holds so many digits, and so high a power of ten, exactly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const MOST_DIGITS = 19;
/** Far more than the pairs can be off by, and far less than the step between two doubles. */
const DOUBT = 2 ** -80;
const SPLITTER = 2 ** 27 + 1;

export class LongNumber {
  /** The nearest double. */
  value = NaN;
  /** How far that is from the text, in units of the text's last digit. */
  error = NaN;

  /** Reads up to 19 significant digits with an optional minus and decimal mark. False for all else, and in doubt. */
  scan(bytes: Uint8Array, start: number, end: number, mark: number): boolean {
    const isNegative = bytes[start] === 0x2d;
    // The significant digits in three small integers, which add up faster than doubles.
    let high = 0, low = 0, tail = 0, digits = 0, markAt = -1;
    for (let at = isNegative ? start + 1 : start; at < end; at++) {
      const digit = bytes[at] ^ 0x30;
      if (digit > 9) {
        if (bytes[at] !== mark || markAt >= 0) return false;
        markAt = at;
      } else if (digits < 8) digits += +((high = high * 10 + digit | 0) > 0);
      else if (digits++ < EXACT_DIGITS) low = low * 10 + digit | 0;
      else tail = tail * 10 + digit | 0;
    }
    if (digits === 0 || digits > MOST_DIGITS) return false;
    const tailDigits = Math.max(digits - EXACT_DIGITS, 0);
    const head = high * POWERS_OF_TEN[Math.max(digits - tailDigits - 8, 0)] + low;
    const decimals = markAt < 0 ? 0 : end - markAt - 1;
    if (decimals >= POWERS_OF_TEN.length) return false;
    const scale = POWERS_OF_TEN[decimals];
    const whole = head * POWERS_OF_TEN[tailDigits];
    const near = whole / scale;
    const left = whole - near * scale - lostIn(near, scale) + (lostIn(head, POWERS_OF_TEN[tailDigits]) + tail);
    const value = near + (left / scale + near * DOUBT);
    this.value = isNegative ? -value : value;
    this.error = Math.abs(left - (value - near) * scale);
    return value === near + (left / scale - near * DOUBT);
  }
}

/** What rounding takes from a product, exactly, by Dekker's method. */
function lostIn(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a), aLow = a - aHigh;
  const bHigh = b * SPLITTER - (b * SPLITTER - b), bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

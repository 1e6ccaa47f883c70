import { type DateOrder, midnight, timeOfDay } from "./dates.ts";

const [SPACE, PLUS, DASH, POINT, SLASH, ZERO, COLON, A, M, P, T, Z] = Array.from(
  " +-./0:AMPTZ",
  (c) => c.charCodeAt(0),
);
const NANOS_PER_DIGIT = Array.from({ length: 10 }, (_, digits) => 10 ** (9 - digits));

/**
 * The fast path for dates and times: reads the usual spellings from bytes, and agrees with `parseMoment`, `writtenOffset`
 * and `fineDigits`. The day is digits with a year of four, first or last. A time may have decimals, AM or PM, and a zone.
 */
export class MomentScanner {
  /** Milliseconds since 1970, by the clock as written. */
  clock = NaN;
  /** The nanoseconds beyond those. */
  fine = 0;
  /** In minutes, if one is written. */
  offset: number | undefined;
  /** The same only for days that are spelled the same. It is 0 if the year comes first. */
  daySpelling = 0;

  #bytes: Uint8Array = new Uint8Array();
  #at = 0;
  #end = 0;

  /** False for any other text, which may be a date all the same. */
  scan(bytes: Uint8Array, start: number, end: number, order?: DateOrder): boolean {
    this.#bytes = bytes;
    this.#at = start;
    this.#end = end;
    this.fine = 0;
    this.offset = undefined;
    const day = this.#day(order);
    this.clock = this.#at === end ? day : day + this.#time();
    return this.#at === end && !Number.isNaN(this.clock);
  }

  /** For what does not depend on the order of day and month. */
  scanEither(bytes: Uint8Array, start: number, end: number): boolean {
    return this.scan(bytes, start, end, "mdy") || this.scan(bytes, start, end, "dmy");
  }

  /** How many decimals the second has after the third, without the last zeros. */
  get fineDigits(): number {
    let digits = this.fine === 0 ? 0 : 6;
    for (let left = this.fine; left > 0 && left % 10 === 0; left /= 10) digits--;
    return digits;
  }

  #day(order?: DateOrder): number {
    const start = this.#at;
    const first = this.#digits(1, 4);
    const size = this.#at - start;
    const mark = this.#peek();
    if (first < 0 || size === 3 || !(this.#skip(DASH) || this.#skip(SLASH) || this.#skip(POINT))) return NaN;
    const second = this.#digits(1, 2);
    if (second < 0 || !this.#skip(mark)) return NaN;
    const third = size === 4 ? this.#digits(1, 2) : this.#digits(4, 4);
    if (third < 0) return NaN;
    this.daySpelling = 0;
    if (size === 4) return midnight(first, second, third);
    this.daySpelling = ((third * 100 + second) * 100 + first) * 9 + 3 * (mark - DASH) + (this.#at - start - 8);
    if (size === 2) this.daySpelling = -1 - this.daySpelling;
    return order === "mdy" ? midnight(third, first, second) : order === "dmy" ? midnight(third, second, first) : NaN;
  }

  #time(): number {
    if (!this.#skip(SPACE) && !this.#skip(T)) return NaN;
    let hour = this.#digits(1, 2);
    const minute = this.#skip(COLON) ? this.#digits(2, 2) : -1;
    const hasSeconds = this.#skip(COLON);
    const second = hasSeconds ? this.#digits(2, 2) : 0;
    let nanos = 0;
    if (hasSeconds && this.#skip(POINT)) {
      const start = this.#at;
      nanos = this.#digits(1, 9) * NANOS_PER_DIGIT[this.#at - start];
    }
    if (hour < 0 || minute < 0 || second < 0 || nanos < 0) return NaN;
    if (this.#skip(SPACE)) {
      const isLate = this.#skip(P);
      if (!(isLate || this.#skip(A)) || !this.#skip(M) || hour > 12) return NaN;
      hour = hour % 12 + (isLate ? 12 : 0);
    } else if (this.#at < this.#end && !this.#zone()) return NaN;
    this.fine = nanos % 1_000_000;
    return timeOfDay(hour, minute, second) + (nanos - this.fine) / 1_000_000;
  }

  #zone(): boolean {
    this.offset = 0;
    if (this.#skip(Z)) return true;
    const isAhead = this.#skip(PLUS);
    const hours = isAhead || this.#skip(DASH) ? this.#digits(2, 2) : -1;
    const minutes = this.#skip(COLON) || this.#at < this.#end ? this.#digits(2, 2) : 0;
    this.offset = isAhead ? hours * 60 + minutes : 0 - hours * 60 - minutes;
    return hours >= 0 && minutes >= 0;
  }

  #peek(): number {
    return this.#at < this.#end ? this.#bytes[this.#at] : -1;
  }

  #skip(byte: number): boolean {
    if (this.#peek() !== byte) return false;
    this.#at++;
    return true;
  }

  /** Their value, or -1 if there are too few. */
  #digits(fewest: number, most: number): number {
    const bytes = this.#bytes, start = this.#at, end = Math.min(this.#end, start + most);
    let value = 0, at = start;
    for (let digit; at < end && (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) value = value * 10 + digit;
    this.#at = at;
    return at - start < fewest ? -1 : value;
  }
}

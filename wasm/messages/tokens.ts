/** The grammar of JSON's single values. A message ends in a zero byte, at which each of these stops. */
export const QUOTE: u8 = 0x22;
const BACKSLASH: u8 = 0x5c;
const SPACE: u8 = 0x20;
const PLUS = 0x2b, MINUS = 0x2d, POINT = 0x2e, ZERO = 0x30;
/** Sets the bit that makes a capital letter small. */
const SMALL = 0x20;

// As little-endian words.
export const NULL_WORD = 0x6c6c756e;
const TRUE_WORD = 0x65757274;
const FALS_WORD = 0x736c6166;

/** So many digits and a power of ten of that size are both exact, so their quotient is rounded as a parser would. */
const EXACT_DIGITS: usize = 15;

/** In place of an address. */
export const INVALID: usize = 0;

// @inline
export function afterSpace(at: usize): usize {
  for (let byte = load<u8>(at); byte <= SPACE; byte = load<u8>(++at)) {
    if (byte != SPACE && byte != 0x0a && byte != 0x0d && byte != 0x09) break;
  }
  return at;
}

/** The closing quote of the string whose text starts here. */
// @inline
export function closingQuote(at: usize): usize {
  while (true) {
    const bytes = v128.load(at);
    const quotes = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(QUOTE)));
    const others = i8x16.bitmask(
      v128.or(i8x16.eq(bytes, i8x16.splat(BACKSLASH)), i8x16.lt_u(bytes, i8x16.splat(SPACE))),
    );
    if ((quotes & (others ^ others - 1)) != 0) return at + ctz(quotes);
    if (others == 0) at += 16;
    else if ((at = afterEscape(at + ctz(others))) == INVALID) return INVALID;
  }
}

function afterEscape(at: usize): usize {
  if (load<u8>(at) != BACKSLASH) return INVALID;
  const byte = load<u8>(at, 1);
  // The quote, the backslash, and / b f n r t.
  const singles = i8x16(0x22, 0x5c, 0x2f, 0x62, 0x66, 0x6e, 0x72, 0x74, 0x74, 0x74, 0x74, 0x74, 0x74, 0x74, 0x74, 0x74);
  if (v128.any_true(i8x16.eq(singles, i8x16.splat(byte)))) return at + 2;
  if (byte != 0x75) return INVALID;
  for (let digit = at + 2; digit < at + 6; digit++) {
    if (!isDigit(digit) && <u32> ((load<u8>(digit) | SMALL) - 0x61) >= 6) return INVALID;
  }
  return at + 6;
}

/** Passes a number, true, false or null. Puts a short plain number's value at `value`, and else NaN. */
export function afterLiteral(at: usize, value: usize): usize {
  store<f64>(value, NaN);
  const word = load<i32>(at);
  if (word == NULL_WORD || word == TRUE_WORD) return at + 4;
  if (word == FALS_WORD) return load<u8>(at, 4) == 0x65 ? at + 5 : INVALID;

  const isNegative = load<u8>(at) == MINUS;
  const first = at += <usize> isNegative;
  let digits: f64 = 0, scale: f64 = 1;
  for (; isDigit(at); at++) digits = 10 * digits + (load<u8>(at) - ZERO);
  if (at == first || (at > first + 1 && load<u8>(first) == ZERO)) return INVALID;
  if (load<u8>(at) == POINT) {
    if (!isDigit(++at)) return INVALID;
    for (; isDigit(at); at++, scale *= 10) digits = 10 * digits + (load<u8>(at) - ZERO);
  }
  if ((load<u8>(at) | SMALL) == 0x65) return afterExponent(at + 1);
  if (at - first <= EXACT_DIGITS) store<f64>(value, (isNegative ? -digits : digits) / scale);
  return at;
}

function afterExponent(at: usize): usize {
  if (load<u8>(at) == PLUS || load<u8>(at) == MINUS) at++;
  if (!isDigit(at)) return INVALID;
  while (isDigit(at)) at++;
  return at;
}

// @inline
function isDigit(at: usize): bool {
  return <u32> load<u8>(at) - ZERO < 10;
}

export type DecimalMark = "." | ",";

const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const INFINITE = /^([-+]?)inf(inity)?$/i;
/** A sign before or after, or accountants' brackets, and a currency symbol on either side. */
const DRESSED = /^(\(?)([-+]?) ?[$€£¥₹]? ?(-?)([\d.,](?:[\d.,' ]*[\d.,])?)(e[-+]?\d+)? ?[$€£¥₹]?(-?)(\)?)$/i;
/** The whole part: ungrouped, in thousands, or in lakhs and crores. Then the fraction. */
const DIGITS: Record<DecimalMark, RegExp> = {
  ".": /^(\d*|[1-9]\d{0,2}(?:(?:,\d{3})+|(?: \d{3})+|(?:'\d{3})+|(?:,\d\d)+,\d{3}))(?:\.(\d*))?$/,
  ",": /^(\d*|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?: \d{3})+|(?:'\d{3})+))(?:,(\d*))?$/,
};
const LONGEST_NUMBER = 400;
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** A number as people write it, respelled as JavaScript does. Without a decimal mark, only that spelling is taken. */
export function plainNumber(text: string, decimal?: DecimalMark): string | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  if (decimal !== "," && PLAIN.test(text)) return text;
  if (INFINITE.test(text)) return text.replace(INFINITE, "$1Infinity");
  const parts = decimal && DRESSED.exec(text.normalize("NFKC").replace("−", "-").replaceAll("’", "'"));
  if (!parts) return undefined;
  const [, open, sign, innerSign, body, exponent = "", lateSign, close] = parts;
  const digits = DIGITS[decimal].exec(body);
  const signs = open + sign + innerSign + lateSign;
  if (!digits || !/\d/.test(body) || signs.length > 1 || open.length !== close.length) return undefined;
  const minus = signs === "" || signs === "+" ? "" : "-";
  return `${minus}${digits[1].replace(/\D/g, "") || "0"}${digits[2] ? `.${digits[2]}` : ""}${exponent}`;
}

/** The exact digits of a plain number that is whole, however large: "0019.0" and "1.9e1" give "19". */
export function wholeDigits(plain: string): string | undefined {
  const parts = /^([-+]?)(\d*)\.?(\d*)(?:e([-+]?\d{1,3}))?$/i.exec(plain);
  if (!parts) return undefined;
  const [, sign, whole, fraction, exponent = "0"] = parts;
  const point = Math.max(whole.length + Number(exponent), 0);
  const digits = (whole + fraction).padEnd(point, "0");
  if (/[1-9]/.test(digits.slice(point))) return undefined;
  const trimmed = digits.slice(0, point).replace(/^0+/, "");
  return trimmed === "" ? "0" : sign === "-" ? `-${trimmed}` : trimmed;
}

/** Whether this is how a spreadsheet shows a long id whose last digits it has dropped, such as 1.28329E+11. */
export function isRoundedId(text: string): boolean {
  const parts = /^\d[.,](\d{2,5})E\+(\d+)$/.exec(text);
  return parts !== null && Number(parts[2]) >= 9 && Number(parts[2]) - parts[1].length >= 2;
}

/**
 * The fast path: the value of up to 15 digits with an optional minus and decimal mark (a byte), or NaN for all else.
 * Both the digits and the power of ten are exact as doubles, so their quotient is rounded correctly.
 */
export function shortNumberAt(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const negative = bytes[start] === 0x2d;
  let value = 0;
  let digits = 0;
  let markAt = -1;
  for (let at = negative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit >= 0 && digit <= 9) {
      value = value * 10 + digit;
      digits++;
    } else if (bytes[at] === mark && markAt < 0) markAt = at;
    else return NaN;
  }
  if (digits === 0 || digits > 15) return NaN;
  if (markAt >= 0) value /= POWERS_OF_TEN[end - markAt - 1];
  return negative ? -value : value;
}

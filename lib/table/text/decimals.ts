/** Whole units of `10^-scale` as a decimal number: 1230 with a scale of 2 is `12.30`. */
export function decimalText(units: bigint, scale: number): string {
  if (scale <= 0) return String(units * 10n ** BigInt(-scale));
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  return `${units < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The reverse, for a number as JavaScript spells it. Undefined if it has finer digits. */
export function decimalUnits(plain: string, scale: number): bigint | undefined {
  const [, sign, whole, fraction, exponent = "0"] = /^([-+]?)(\d*)\.?(\d*)(?:e([-+]?\d{1,3}))?$/i.exec(plain) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = BigInt(whole + fraction) * (sign === "-" ? -1n : 1n);
  const shift = BigInt(scale + Number(exponent) - fraction.length);
  if (shift >= 0n) return digits * 10n ** shift;
  return digits % 10n ** -shift === 0n ? digits / 10n ** -shift : undefined;
}

/** Whether a double keeps every digit of a number that is spelled as JavaScript does. */
export function fitsDouble(plain: string): boolean {
  const number = Number(plain);
  if (String(number) === plain) return true;
  const digitsOf = (text: string): string => text.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  const digits = digitsOf(plain);
  if (!Number.isFinite(number) || number === 0) return digits === "";
  return digits.length <= 15 || digits === digitsOf(String(number)) ||
    digits === digitsOf(number.toPrecision(Math.min(digits.length, 100)));
}

const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** A negative duration, or a date with a signed year. Neither can call anything. */
const SIGNED_TIME = /^(-\d+:\d\d:\d\d(\.\d+)?|[-+]\d{6,}-\d\d-\d\d(T[\d:.]+(Z|[-+]\d\d:\d\d)?)?)$/;
// Spreadsheets in some regions split on semicolons or tabs.
const NEEDS_QUOTES = /[",;\t\r\n]/;

/** One CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe, so that it stays text. */
export function csvField(cell: string | number | bigint | boolean | null | undefined): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = FORMULA.test(cell) && !NUMBER.test(cell) && !SIGNED_TIME.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

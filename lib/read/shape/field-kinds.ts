import { parseMoment } from "../../table/text/dates.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { cleanText, isPlaceholder } from "../../table/text/missing.ts";
import { plainNumber } from "../../table/text/numbers.ts";
import { isFilled } from "../formats/csv/fields.ts";

const YEAR = /^(19|20)\d\d$/;

export type Rows = readonly (readonly string[])[];

/** Whether most of a row's filled fields are among `names`. */
export function namesMostOf(fields: readonly string[], names: readonly string[]): boolean {
  const keys = new Set(names.map(headerKey));
  const filled = fields.filter(isFilled);
  return new Set(filled.map(headerKey)).intersection(keys).size > filled.length / 2;
}

export function cellsUnder(at: number, rows: Rows): string[] {
  return rows.map((row) => row[at]?.trim() ?? "").filter((cell) => !isGap(cell));
}

export function isValueColumn(cells: readonly string[]): boolean {
  return cells.length > 0 && cells.filter(isValue).length >= 0.9 * cells.length;
}

export function isGap(field: string): boolean {
  const text = cleanText(field);
  return text === null || isPlaceholder(text);
}

export function isPeriod(field: string): boolean {
  return YEAR.test(field.trim()) || (isDate(field.trim()) && !/^\d+$/.test(field.trim()));
}

function isDate(text: string): boolean {
  return !Number.isNaN(parseMoment(text, "mdy")) || !Number.isNaN(parseMoment(text, "dmy"));
}

/** Whether a field is a number or a date, under any convention. */
export function isValue(field: string): boolean {
  const text = field.trim();
  return /\d/.test(text) && (isNumber(text) || isDate(text));
}

export function isNumber(text: string): boolean {
  return (plainNumber(text, ".") ?? plainNumber(text, ",")) !== undefined;
}

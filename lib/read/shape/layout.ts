import { QuiverError } from "../../base/errors.ts";
import { preview } from "../../base/json.ts";
import { parseMoment } from "../../table/text/dates.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { cleanText, isPlaceholder } from "../../table/text/missing.ts";
import { plainNumber } from "../../table/text/numbers.ts";
import { extentOf, isFilled } from "../formats/csv/fields.ts";
import type { FileOptions } from "../options.ts";
import { placeOf, type Report } from "../report.ts";

const MOST_TITLE_ROWS = 100;
/** How many rows under a header are looked at to judge it. */
const WITNESSES = 20;
const COUNTER_NAME = /id$|^(index|idx|row.*|line|no?|nr|num(ber)?|rank|key|seq.*|x|)$/;
const YEAR = /^(19|20)\d\d$/;

export interface SampleRow {
  readonly fields: readonly string[];
  readonly line: number;
}

export interface Layout {
  readonly names: readonly string[];
  /** The data starts after this line. */
  readonly lastHeadLine: number;
}

/** Finds the header among the first rows of a text file or worksheet, and notes what stands around it. */
export function findLayout(file: string, sample: readonly SampleRow[], options: FileOptions, report: Report): Layout {
  const { header: given, headerLine } = options;
  const index = headerLine ? sample.findIndex(({ line }) => line === headerLine) : headerIndex(sample);
  if (index < 0) throw new QuiverError(`${placeOf(file, headerLine!)} cannot be the header. Check --header-line.`);
  const { fields, line } = sample[index];
  const below = sample.slice(index + 1).map((row) => row.fields);
  if (index > 0) report.note("Skipped a line above the header", placeOf(file, sample[0].line), index);

  const kind = headerLine ? "names" : kindOf(fields, below.slice(0, WITNESSES));
  if (given && !namesMostOf(fields, given)) {
    if (given.length < extentOf(fields) || given.length > fields.length) {
      throw new QuiverError(
        `--header gives ${given.length} names, but ${placeOf(file, line)} has ${fields.length} fields.`,
      );
    }
    if (kind === "names") report.note("Replaced the file's own header with --header", placeOf(file, line));
    return { names: given, lastHeadLine: kind === "names" ? line : line - 1 };
  }
  if (kind === "data") {
    throw new QuiverError(
      `${file} seems to have no header: line ${line} holds values, ${preview(fields.slice(0, 8).join(","))}. ` +
        `Name its ${fields.length} columns with --header a,b,… or, if a line does hold the names, give it with --header-line.`,
    );
  }
  const hasUnits = below.length > 1 && isUnitsRow(below[0], below.slice(1, WITNESSES)) &&
    !namesMostOf(below[0], fields);
  if (hasUnits) report.note("Skipped a row of units under the header", placeOf(file, sample[index + 1].line));
  const names = hasRowNames(fields, below) ? ["", ...fields] : fields;
  const used = Math.min(names.length, Math.max(extentOf(names), ...below.map(extentOf)));
  return { names: names.slice(0, used), lastHeadLine: hasUnits ? sample[index + 1].line : line };
}

/** The first row that is about as full as the rows of data; those before it are titles. */
export function headerIndex(sample: readonly SampleRow[]): number {
  const rows = sample.map(({ fields }) => fields);
  const usual = usualLength(sample);
  const most = Math.max(...rows.filter(({ length }) => length === usual).map((row) => row.filter(isFilled).length));
  let index = rows.slice(0, MOST_TITLE_ROWS).findIndex((row, at) => {
    // An index column has no name.
    const filled = row.filter(isFilled).length + (isFilled(row[0]) ? 0 : 1);
    if (filled < 0.6 * most && row.length >= most - 1 && most > 3) return false;
    return (filled >= 0.6 * most && row.length >= most) || hasRowNames(row, rows.slice(at + 1));
  });
  // With no such row, the header may be narrower than the data: the rows are then rejected, not misread.
  if (index < 0 || isOutdone(rows, index)) index = Math.max(rows.findIndex((row) => extentOf(row) > 1), 0);
  while (index + 2 < rows.length && isBetterHeader(rows[index + 1], rows[index], rows[index + 2])) index++;
  return index;
}

/** Whether the chosen row is data while a row of names stands just above it. */
function isOutdone(rows: readonly (readonly string[])[], index: number): boolean {
  const above = rows[index - 1];
  return index === 1 && rows[index].some(isValue) && !above.some(isValue) && above.filter(isFilled).length > 2;
}

/** Group names, or details such as `Exported,2024-01-31`, can stand above the real names. */
function isBetterHeader(next: readonly string[], row: readonly string[], afterNext: readonly string[]): boolean {
  const distinct = (fields: readonly string[]): number =>
    new Set(fields.filter((field, at) => at === 0 || isFilled(field))).size;
  if (next.some(isValue) || next.some((field) => isFilled(field) && isGap(field))) return false;
  const hasValuesBelow = afterNext.some((field, at) => isValue(field) && isFilled(next[at] ?? ""));
  return hasValuesBelow &&
    (distinct(next) > distinct(row) || row[0].startsWith("#") && distinct(next) === distinct(row));
}

/** The row length that holds the most fields, so that a few long rows outweigh many lines of title. */
export function usualLength(sample: readonly SampleRow[]): number {
  const groups = Map.groupBy(sample, ({ fields }) => fields.length);
  const weight = (length: number): number => groups.get(length)!.length > 1 ? groups.get(length)!.length * length : 1;
  return [...groups.keys()].sort((a, b) => weight(b) - weight(a) || b - a)[0];
}

/** Whether most of a row's filled fields are among `names`. */
export function namesMostOf(fields: readonly string[], names: readonly string[]): boolean {
  const keys = new Set(names.map(headerKey));
  const filled = fields.filter(isFilled);
  return new Set(filled.map(headerKey)).intersection(keys).size > filled.length / 2;
}

/** Names over numbers mark a header; numbers over numbers, or text that recurs below, mark data. */
function kindOf(row: readonly string[], below: readonly (readonly string[])[]): "names" | "data" | "unknown" {
  const keys = new Set(row.map(headerKey));
  // A repeated header is no evidence.
  const others = below.filter((other) => !other.every((field) => keys.has(headerKey(field))));
  const values = row.filter(isValue);
  // pandas numbers the columns that have no names.
  if (values.length > 1 && row.filter(isFilled).every((field, at) => field === String(at))) return "names";
  let lean = 0;
  row.forEach((field, at) => {
    const cells = cellsUnder(at, others);
    if (isGap(field)) return;
    if (!isValue(field)) lean += isValueColumn(cells) ? 1 : cells.includes(field.trim()) ? -1 : 0;
    // A wide table has years or dates as names.
    else if (isPeriod(field) && cells.length > 0 && !cells.some(isPeriod)) lean += 0.5;
    else lean -= 1;
  });
  if (values.length === 0 && lean < 0 && -lean <= row.length / 2) return "unknown";
  return lean > 0 ? "names" : lean < 0 ? "data" : "unknown";
}

/** A row with no values, whose texts stand over columns of numbers. */
function isUnitsRow(row: readonly string[], below: readonly (readonly string[])[]): boolean {
  if (row.some(isValue)) return false;
  const overNumbers = row.filter((field, at) => cleanText(field) !== null && isValueColumn(cellsUnder(at, below)));
  // A row of data would also fill some of the columns that hold text.
  const isOnlyOverNumbers = overNumbers.length > 0 && row.length > 2 &&
    row.every((field, at) => isGap(field) || isValueColumn(cellsUnder(at, below)));
  return isOnlyOverNumbers || overNumbers.filter((field) => !isGap(field)).length >= 2;
}

/** R's `write.table` numbers each row and gives that column no field in the header. */
function hasRowNames(header: readonly string[], below: readonly (readonly string[])[]): boolean {
  const rows = below.slice(0, WITNESSES);
  const width = header.length;
  const isNumbered = rows.every((row) => row.length === width + 1 && /^\d+$/.test(row[0])) &&
    new Set(rows.map(([name]) => name)).size === rows.length;
  if (!isNumbered || width < 2 || header.some(isValue)) return false;
  if (below.some((row) => row.length === width + 1 && isFilled(row[width]))) return true;
  // Rows that end in a separator look the same, but they would fill the header's last column.
  return rows.length > 2 && rows.every((row, at) => row[0] === String(at + 1) && extentOf(row) < width) &&
    !COUNTER_NAME.test(headerKey(header[0]));
}

function cellsUnder(at: number, rows: readonly (readonly string[])[]): string[] {
  return rows.map((row) => row[at]?.trim() ?? "").filter((cell) => !isGap(cell));
}

function isValueColumn(cells: readonly string[]): boolean {
  return cells.length > 0 && cells.filter(isValue).length >= 0.9 * cells.length;
}

function isGap(field: string): boolean {
  const text = cleanText(field);
  return text === null || isPlaceholder(text);
}

function isPeriod(field: string): boolean {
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

import { QuiverError } from "../../base/errors.ts";
import { preview } from "../../base/json.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { extentOf, isFilled } from "../formats/csv/fields.ts";
import { cellsUnder, isGap, isNumber, isPeriod, isValue, isValueColumn, namesMostOf } from "./field-kinds.ts";
import { joinedHeader, unitsKind } from "./header-rows.ts";
import type { FileOptions } from "../options.ts";
import { placeOf, type Report } from "../report.ts";

const MOST_TITLE_ROWS = 100;
/** How many rows under a header are looked at to judge it. */
const WITNESSES = 20;
const COUNTER_NAME = /id$|^(index|idx|row.*|line|no?|nr|num(ber)?|rank|key|seq.*|x|)$/;

export interface SampleRow {
  readonly fields: readonly string[];
  readonly line: number;
}

export interface Layout {
  readonly names: readonly string[];
  /** The data starts after this line. */
  readonly lastHeadLine: number;
  /** The first rows after that line. */
  readonly below: readonly (readonly string[])[];
}

/** Finds the header among the first rows of a text file or worksheet, and notes what stands around it. */
export function findLayout(file: string, sample: readonly SampleRow[], options: FileOptions, report: Report): Layout {
  const { header: given, headerLine, literal } = options;
  const rows = sample.map(({ fields }) => fields);
  const index = headerLine ? sample.findIndex(({ line }) => line === headerLine) : literal ? 0 : headerIndex(sample);
  if (index < 0) throw new QuiverError(`${placeOf(file, headerLine!)} cannot be the header. Check --header-line.`);
  const skipTitles = (count: number): void => {
    if (count > 0) report.note("Skipped a line above the header", placeOf(file, sample[0].line), count);
  };
  const after = (at: number, names: readonly string[]): Layout => (
    { names, lastHeadLine: sample[at].line, below: rows.slice(at + 1) }
  );
  for (const top of given || literal ? [] : headerLine ? [index] : [index - 1, index]) {
    const names = sample[top + 1]?.line - sample[top]?.line === 1 && joinedHeader(rows.slice(top, top + WITNESSES));
    if (!names) continue;
    skipTitles(top);
    report.note("Joined two header rows into one", placeOf(file, sample[top].line));
    return after(top + 1, names);
  }
  skipTitles(index);
  const { fields, line } = sample[index];
  const below = rows.slice(index + 1);

  const kind = headerLine ? "names" : literal ? "unknown" : kindOf(fields, below.slice(0, WITNESSES));
  if (given && !namesMostOf(fields, given)) {
    if (given.length < extentOf(fields) || given.length > fields.length) {
      throw new QuiverError(
        `--header gives ${given.length} names, but ${placeOf(file, line)} has ${fields.length} fields.`,
      );
    }
    if (kind === "names") report.note("Replaced the file's own header with --header", placeOf(file, line));
    return kind === "names" ? after(index, given) : { names: given, lastHeadLine: line - 1, below: rows.slice(index) };
  }
  if (kind === "data") {
    throw new QuiverError(
      `${file} seems to have no header: line ${line} holds values, ${preview(fields.slice(0, 8).join(","))}. ` +
        `Name its ${fields.length} columns with --header a,b,… or, if a line does hold the names, give it with --header-line.`,
    );
  }
  if (literal) return after(index, fields);
  const units = below.length > 1 && !namesMostOf(below[0], fields) && unitsKind(below[0], below.slice(1, WITNESSES));
  if (units) {
    const event = units === "proven" ? "Skipped a row of units under the header" : "Kept a first row that may be units";
    report.note(event, placeOf(file, sample[index + 1].line));
  }
  const names = hasRowNames(fields, below) ? ["", ...fields] : fields;
  const used = Math.min(names.length, Math.max(extentOf(names), ...below.map(extentOf)));
  return after(units === "proven" ? index + 1 : index, names.slice(0, used));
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
  const overValues = afterNext.filter((field, at) =>
    isValue(field) && /^\D/.test(next[at] ?? "") && !/^[<>]/.test(next[at])
  );
  // One word among numbers, such as "absent", does not make a row a header.
  const isSure = overValues.length > 1 ||
    (overValues.length > 0 && (row.some(isValue) || 2 * distinct(row) <= distinct(next)));
  return isSure && (distinct(next) > distinct(row) || isComment(row) && distinct(next) === distinct(row));
}

/** Prose has a space after each comma, and a header such as `#,name` has none. */
function isComment([first, ...rest]: readonly string[]): boolean {
  return /^#.*\p{L}/u.test(first) && rest.every((field) => field.startsWith(" ") || isValue(field));
}

/** The row length that holds the most fields, so that a few long rows outweigh many lines of title. */
export function usualLength(sample: readonly SampleRow[]): number {
  const groups = Map.groupBy(sample, ({ fields }) => fields.length);
  const weight = (length: number): number => groups.get(length)!.length > 1 ? groups.get(length)!.length * length : 1;
  return [...groups.keys()].sort((a, b) => weight(b) - weight(a) || b - a)[0];
}

/** Names over numbers mark a header; numbers over numbers, or text that recurs below, mark data. */
function kindOf(row: readonly string[], below: readonly (readonly string[])[]): "names" | "data" | "unknown" {
  const keys = new Set(row.map(headerKey));
  // A repeated header is no evidence.
  const others = below.filter((other) => !other.every((field) => keys.has(headerKey(field))));
  // pandas numbers the columns that have no names.
  const filled = row.filter(isFilled);
  if (filled.length > 1 && filled.every((field, at) => field === String(at))) return "names";
  let [lean, values] = [0, 0];
  row.forEach((field, at) => {
    const cells = cellsUnder(at, others);
    const isLike = (cell: string): boolean => isPeriod(cell) && isNumber(cell) === isNumber(field.trim());
    if (isGap(field)) return;
    if (!isValue(field)) lean += isValueColumn(cells) ? 1 : cells.includes(field.trim()) ? -1 : 0;
    // A wide table has years or dates as names.
    else if (isPeriod(field) && others.length > 0 && !cells.some(isLike)) lean += 0.5;
    else [lean, values] = [lean - 1, values + 1];
  });
  if (values === 0 && lean < 0 && -lean <= row.length / 2) return "unknown";
  return lean > 0 ? "names" : lean < 0 ? "data" : "unknown";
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

import { QuiverError } from "../../../base/errors.ts";
import { decodeUtf8 } from "../../../table/strings.ts";
import { extentOf, isFilled, splitFields, unwrapped } from "./fields.ts";
import { headerIndex, type SampleRow, usualLength } from "../../shape/layout.ts";
import { checkColumnCount } from "../../limits.ts";
import type { FileOptions } from "../../options.ts";
import { QUOTE, Scanner } from "./scanner.ts";

export const SAMPLE_ROWS = 300;
/** Commas come last since they lose a tie: they also occur in names and numbers. */
export const DELIMITERS = ["\t", ";", "|", ","];
/** For a file of one column: the unit separator, which text does not hold. */
export const NO_DELIMITER = "\x1f";
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*$/i;

export interface Dialect {
  readonly delimiter: string;
  /** The first rows that are not blank. */
  readonly sample: readonly SampleRow[];
}

/** Finds the delimiter under which the first rows best fit their header. */
export function findDialect(
  file: string,
  head: Uint8Array,
  isWhole: boolean,
  { delimiter: option, literal }: FileOptions,
): Dialect {
  const dialectOf = (delimiter: string): Dialect => ({
    delimiter,
    sample: sampleOf(file, head, isWhole, delimiter, literal),
  });
  const lines = dialectOf(NO_DELIMITER);
  const declared = SEP_LINE.exec(lines.sample[0]?.fields[0] ?? "")?.[1];
  const given = option === undefined ? declared : delimiterFrom(option);
  if (given) return { delimiter: given, sample: dialectOf(given).sample.slice(declared ? 1 : 0) };

  const [first, ...rest] = lines.sample.map(({ fields }) => fields[0]);
  if ([first ?? "", ...rest].every((text) => /^[,;|\s]*$/.test(text))) return { ...lines, sample: [] };
  if (literal) {
    const unquoted = firstRowUnquoted(head);
    const [only, other] = DELIMITERS.filter((delimiter) => unquoted.includes(delimiter));
    return dialectOf(only && !other ? only : ",");
  }
  const isNumberColumn = !/[,;\t|]/.test(first) && rest.every((text) => /^-?[\d.]+(,\d+)?$/.test(text));
  // Commas in quotes belong to a file that commas would separate.
  if (isNumberColumn) {
    return head.includes(QUOTE) && dialectOf(",").sample.every(({ fields }) => fields.length === 1)
      ? dialectOf(",")
      : lines;
  }
  const present = DELIMITERS.filter((delimiter) => head.includes(delimiter.charCodeAt(0)));
  const scored = present.map(dialectOf).map((dialect) => ({ dialect, fit: fitOf(dialect.sample) }));
  return scored.reduce((best, next) => next.fit > best.fit ? next : best, { dialect: lines, fit: 0 }).dialect;
}

export function delimiterFrom(option: string): string {
  const delimiter = option === "tab" || option === "\\t" ? "\t" : option;
  if (/^[\t !#-~]$/.test(delimiter)) return delimiter;
  throw new QuiverError(`--delimiter takes one ASCII character other than a quote, or "tab", but got "${option}".`);
}

/** The first row that is not blank, without what its fields hold in quotes, which may be line ends too. */
function firstRowUnquoted(head: Uint8Array): string {
  return decodeUtf8(head).replace(/(?<=^|[\t;|," ])"[^"]*"/gm, '""').split(/[\r\n]/).find(isFilled) ?? "";
}

/** The share of rows that fit the header; 0 if the delimiter does not split the usual row. */
function fitOf(sample: readonly SampleRow[]): number {
  if (sample.length === 0 || usualLength(sample) < 2) return 0;
  const rows = sample.slice(headerIndex(sample)).map(({ fields }) => fields);
  const [header] = rows;
  const fitting = rows.filter((row) => row.length >= extentOf(header) && extentOf(row) <= header.length + 1);
  return fitting.length / sample.length;
}

function sampleOf(file: string, head: Uint8Array, isWhole: boolean, delimiter: string, literal = false): SampleRow[] {
  const scanner = new Scanner(delimiter);
  scanner.load([head], isWhole);
  const sample: SampleRow[] = [];
  let width: number | undefined;
  while (sample.length < SAMPLE_ROWS && scanner.next()) {
    if (sample.length === 0 && scanner.regular) checkColumnCount(file, scanner.fields);
    const outer = splitFields(scanner.text(), delimiter) ?? [scanner.text()];
    if (extentOf(outer) === 0) continue;
    const fields = literal ? outer : unwrapped(outer, delimiter, width) ?? outer;
    width ??= fields.length;
    sample.push({ fields, line: scanner.line });
  }
  return sample;
}

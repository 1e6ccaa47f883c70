import { headerKey } from "../../table/text/header-key.ts";
import { extentOf, isFilled, unwrapped } from "../formats/csv/fields.ts";
import { isValue, namesMostOf } from "./layout.ts";
import { RowPrefixes } from "./row-prefixes.ts";
import type { Hints, Intake } from "../part.ts";
import { PartWriter } from "../part-writer.ts";
import { placeOf } from "../report.ts";

const TOTAL_WORDS = ["total", "totals", "totaal", "totale", "sum", "summe", "gesamt", "grand total", "subtotal"];
const ALWAYS_TOTAL = /^(grand |sub-?)total/i;
const REMARK = /^(#|```|\(?\d[\d,]* rows?\b|(source|notes?|generated|exported|printed|copyright)\b.*[ :]|©)/i;

interface HeldRow {
  readonly fields: readonly string[];
  readonly line: number;
  readonly what: string;
}

/** Sorts the rows under a header into data, rejects, and the things that people put between and below their data. */
export class Screen {
  writer!: PartWriter;
  width = 0;
  /** How a row that may not be data can begin. */
  prefixes!: RowPrefixes;
  #names: readonly string[] = [];
  /** Rows that are totals or footnotes if no data follows them. */
  readonly #held: HeldRow[] = [];
  #lastBlankLine = -1;

  constructor(readonly intake: Intake, readonly file: string, readonly hints: Hints, names: readonly string[]) {
    this.#startPart(names);
  }

  /** While it is, every row must come through `offer`. */
  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  /** Whether the verdict on this line could depend on the lines before it. */
  awaits(line: number): boolean {
    return this.isHolding || this.#lastBlankLine === line - 1;
  }

  skipBlank(line: number): void {
    this.#lastBlankLine = line;
    this.#note("Skipped a blank row", line);
  }

  fits(fields: readonly string[]): boolean {
    return (fields.length >= this.width || this.intake.options.padShortRows === true) && extentOf(fields) <= this.width;
  }

  offer(row: readonly string[], line: number): void {
    const filled = row.filter(isFilled).map((field) => field.trim());
    if (filled.length === 0) return this.skipBlank(line);
    const inner = this.hints.delimiter && this.width > 1 ? unwrapped(row, this.hints.delimiter, this.width) : undefined;
    if (inner) {
      this.#note("Unwrapped a row that was quoted whole", line);
      return this.offer(inner, line);
    }
    if (this.#isHeader(row, filled)) return this.#restart(row, line);
    if (row.length < this.width && filled[0].startsWith("#")) return this.#note("Skipped a comment", line);
    const what = this.#trailerKind(filled, line);
    if (what && ALWAYS_TOTAL.test(filled[0])) this.#note(`Skipped ${what}`, line);
    else if (what) this.#held.push({ fields: row, line, what });
    else {
      for (const held of this.#held.splice(0)) this.#accept(held.fields, held.line);
      this.#accept(row, line);
    }
  }

  finish(): void {
    this.#dropHeld();
    this.writer.flush();
  }

  #accept(fields: readonly string[], line: number): void {
    if (this.fits(fields)) return this.writer.addRow(fields, line);
    const reason = `too ${
      fields.length < this.width ? "few" : "many"
    } fields: ${fields.length}, where the header has ${this.width}`;
    this.intake.reject(this.file, line, reason);
  }

  #isHeader(row: readonly string[], filled: readonly string[]): boolean {
    if (this.width === 1) return row[0].replace("\ufeff", "").trim() === this.#names[0].trim();
    const hasNewValue = filled.some((field) => isValue(field) && !this.#names.includes(field));
    if (hasNewValue || filled.length <= Math.min(1, this.#names.filter(isFilled).length - 1)) return false;
    return namesMostOf(row, this.#names) && (this.#isSameHeader(row) || new Set(filled).size === filled.length);
  }

  #isSameHeader(row: readonly string[]): boolean {
    return extentOf(row) <= this.width && this.#names.every((name, at) => headerKey(name) === headerKey(row[at] ?? ""));
  }

  /** Files that were joined end to end repeat their header, not always with the same columns. */
  #restart(row: readonly string[], line: number): void {
    this.#note("Skipped a repeated header", line);
    if (this.#isSameHeader(row)) return this.#dropHeld();
    this.finish();
    this.#startPart(row.slice(0, extentOf(row)));
  }

  #trailerKind([label, ...rest]: readonly string[], line: number): string | undefined {
    if (this.width < 2) return undefined;
    const isTotal = TOTAL_WORDS.includes(label.toLowerCase().replace(/ ?:$/, "").replace("-", ""));
    if (isTotal && rest.every(isValue)) return "a totals row";

    const isRemark = REMARK.test(label) || (this.awaits(line) && /\p{L}[ :]/u.test(label));
    return rest.length === 0 && isRemark ? "a line below the data" : undefined;
  }

  #dropHeld(): void {
    for (const { what, line } of this.#held.splice(0)) this.#note(`Skipped ${what}`, line);
  }

  #startPart(names: readonly string[]): void {
    this.#names = names;
    this.width = names.length;
    this.writer = new PartWriter(this.intake, this.file, this.hints, names);
    // A name such as 2024 begins like too many rows of data.
    const telling = names.filter((name, at) => at === 0 || !/^\d/.test(name));
    this.prefixes = new RowPrefixes([...telling, ...TOTAL_WORDS], this.hints.delimiter ?? ",");
  }

  #note(event: string, line: number): void {
    this.intake.report.note(event, placeOf(this.file, line));
  }
}

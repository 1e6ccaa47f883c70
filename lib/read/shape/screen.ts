import { headerKey } from "../../table/text/header-key.ts";
import { extentOf, isFilled, unwrapped } from "../formats/csv/fields.ts";
import type { Hints, Intake } from "../part.ts";
import { PartWriter } from "../part-writer.ts";
import { RowGate } from "../row-gate.ts";
import { Evidence, isLabelledTotal, TOTAL_WORDS } from "./evidence.ts";
import { isValue, namesMostOf } from "./field-kinds.ts";
import type { Layout } from "./layout.ts";
import { type LabelledTotal, screenTotals } from "./totals.ts";

const STANDS_ANYWHERE = /^(grand |sub-?)total/i;
const REMARK = /^(#|```|\(?\d[\d,]* rows?\b|(source|notes?|generated|exported|printed|copyright)\b.*[ :]|©)/i;
const PLAIN_REMARK =
  /^(#\s|```|\(\d[\d,]* rows?\b.*\)$|(source|notes?|generated|exported|printed)\b[^:]{0,8}:|©|copyright )/i;
const SENTENCE = /:|(\S+\s+){3}\S/;

type Head = Pick<Layout, "names" | "below">;

interface HeldRow {
  readonly fields: readonly string[];
  readonly line: number;
  /** Whether a blank line, or another held row, comes before it. */
  readonly isApart: boolean;
}

/** The plain path alone, or with the rescue of messy files on top of it. */
export function gateFor(intake: Intake, file: string, hints: Hints, head: Head): RowGate {
  return intake.options.literal ? new RowGate(intake, file, hints, head.names) : new Screen(intake, file, hints, head);
}

/** Finds what people put between and below their data. A row is skipped on proof, and otherwise kept with a note. */
class Screen extends RowGate {
  #evidence: Evidence;
  /** How a row that may not be data can begin. */
  #prefixes: readonly string[];
  /** Rows that may be totals or footnotes if no data follows them. */
  readonly #held: HeldRow[] = [];
  /** Rows that were taken as data until their sums can be checked. */
  readonly #totals: LabelledTotal[] = [];
  #lastBlankLine = -1;
  #sectionLine = 0;

  constructor(intake: Intake, file: string, hints: Hints, { names, below }: Head) {
    super(intake, file, hints, names);
    this.#evidence = new Evidence(names, below);
    this.#prefixes = this.#prefixesOf(names);
  }

  override get metOnlyRows(): boolean {
    return super.metOnlyRows && this.#totals.length === 0;
  }

  override get suspectPrefixes(): readonly string[] | undefined {
    return this.#held.length > 0 ? undefined : this.#prefixes;
  }

  override awaits(line: number): boolean {
    return this.#held.length > 0 || this.#lastBlankLine === line - 1;
  }

  override skipBlank(line: number): void {
    this.#lastBlankLine = line;
    this.note("Skipped a blank row", line);
  }

  override offer(row: readonly string[], line: number): void {
    const filled = row.filter(isFilled).map((field) => field.trim());
    if (filled.length === 0) return this.skipBlank(line);
    const inner = this.hints.delimiter && this.width > 1 ? unwrapped(row, this.hints.delimiter, this.width) : undefined;
    if (inner) {
      this.note("Unwrapped a row that was quoted whole", line);
      return this.offer(inner, line);
    }
    if (this.#looksLikeHeader(row, filled)) {
      if (this.#isHeader(row)) return this.#restart(row, line);
      this.note("Kept a row that may be another header", line);
    }
    if (row.length < this.width && filled[0].startsWith("#")) return this.note("Skipped a comment", line);
    const held = { fields: row, line, isApart: this.awaits(line) };
    const isTotal = this.width > 1 && isLabelledTotal(row);
    const isRemark = this.width > 1 && filled.length === 1 &&
      (REMARK.test(filled[0]) || (held.isApart && /\p{L}[ :]/u.test(filled[0])));
    if (isTotal && STANDS_ANYWHERE.test(filled[0])) {
      this.#settleHeld();
      this.#offerTotal(held);
    } else if (isTotal || isRemark) this.#held.push(held);
    else {
      for (const { fields, line } of this.#held.splice(0)) this.accept(fields, line);
      this.accept(row, line);
    }
  }

  override finish(): void {
    this.#settleHeld();
    super.finish();
    screenTotals(this.writer.part, this.#totals.splice(0), this.intake);
  }

  #looksLikeHeader(row: readonly string[], filled: readonly string[]): boolean {
    const { names } = this.#evidence;
    if (this.width === 1) return row[0].replace("\ufeff", "").trim() === names[0].trim();
    const hasNewValue = filled.some((field) => isValue(field) && !names.includes(field));
    if (hasNewValue || filled.length <= Math.min(1, names.filter(isFilled).length - 1)) return false;
    return namesMostOf(row, names) && (this.#isSameHeader(row) || new Set(filled).size === filled.length);
  }

  /** In a table of nothing but text, the names in another order could well be a row. */
  #isHeader(row: readonly string[]): boolean {
    if (this.width > 1 && this.#isSameHeader(row)) return true;
    if (!this.fits(row) || this.#evidence.rows.length === 0 && this.width > 2) return true;
    return row.some((field, at) => isFilled(field) && this.#evidence.holdsValues(at));
  }

  #isSameHeader(row: readonly string[]): boolean {
    const { names } = this.#evidence;
    return extentOf(row) <= this.width && names.every((name, at) => headerKey(name) === headerKey(row[at] ?? ""));
  }

  /** Files that were joined end to end repeat their header, not always with the same columns. */
  #restart(row: readonly string[], line: number): void {
    this.note("Skipped a repeated header", line);
    this.#settleHeld();
    this.#sectionLine = line;
    if (this.#isSameHeader(row)) return;
    this.finish();
    const names = row.slice(0, extentOf(row));
    const keys = this.#evidence.names.map(headerKey);
    this.writer = new PartWriter(this.intake, this.file, this.hints, names);
    this.#evidence = this.#evidence.reordered(names, (name) => keys.indexOf(headerKey(name)));
    this.#prefixes = this.#prefixesOf(names);
  }

  /** No data follows the held rows. */
  #settleHeld(): void {
    for (const held of this.#held.splice(0)) {
      const { fields, line, isApart } = held;
      const text = fields.find(isFilled)!.trim();
      if (isLabelledTotal(fields)) this.#offerTotal(held);
      else if (
        this.#isNoRow(fields) || (PLAIN_REMARK.test(text) && (this.width > 2 || this.#evidence.holdsValues(1))) ||
        (isApart && (REMARK.test(text) || SENTENCE.test(text)))
      ) {
        this.note("Skipped a line below the data", line);
      } else {
        this.note("Kept a last row that may be a footnote", line);
        this.accept(fields, line);
      }
    }
  }

  #offerTotal({ fields, line }: HeldRow): void {
    if (this.#isNoRow(fields)) this.note("Skipped a totals row", line);
    else {
      const isPlainly = STANDS_ANYWHERE.test(fields.find(isFilled)!.trim());
      this.#totals.push({ line, after: this.#sectionLine, gaps: this.#evidence.gapsIn(fields) + (isPlainly ? 1 : 0) });
      this.accept(fields, line);
    }
    this.#sectionLine = line;
  }

  /** Whether it lacks the header's fields, or starts with a word where the data has numbers or dates. */
  #isNoRow(fields: readonly string[]): boolean {
    return !this.fits(fields) || this.#evidence.holdsValues(fields.findIndex(isFilled));
  }

  #prefixesOf(names: readonly string[]): string[] {
    // A name such as 2024 begins like too many rows of data.
    const telling = names.filter((name, at) => at === 0 || !/^\d/.test(name));
    return ["", ...telling, ...TOTAL_WORDS];
  }
}

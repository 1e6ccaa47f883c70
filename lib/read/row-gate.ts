import { extentOf } from "./formats/csv/fields.ts";
import type { Hints, Intake } from "./part.ts";
import { PartWriter } from "./part-writer.ts";
import { placeOf } from "./report.ts";

const NO_PREFIXES: readonly string[] = [];

/** The plain path for the rows under a header: one with the header's fields is data, and any other is rejected. */
export class RowGate {
  writer: PartWriter;

  constructor(readonly intake: Intake, readonly file: string, readonly hints: Hints, names: readonly string[]) {
    this.writer = new PartWriter(intake, file, hints, names);
  }

  get width(): number {
    return this.writer.part.names.length;
  }

  /** Whether every line so far was a row beyond doubt, if perhaps a rejected one. */
  get metOnlyRows(): boolean {
    return this.intake.report.hasOnlyRejects;
  }

  /** A row that begins like one of these must come through `offer` even if it fits. Without them, every row must. */
  get suspectPrefixes(): readonly string[] | undefined {
    return NO_PREFIXES;
  }

  /** Whether the verdict on this line could depend on the lines before it. */
  awaits(_line: number): boolean {
    return false;
  }

  skipBlank(line: number): void {
    if (this.width === 1) this.accept([""], line);
    else this.note("Skipped a blank row", line);
  }

  fits(fields: readonly string[]): boolean {
    return (fields.length >= this.width || this.intake.options.padShortRows === true) && extentOf(fields) <= this.width;
  }

  offer(fields: readonly string[], line: number): void {
    this.accept(fields, line);
  }

  accept(fields: readonly string[], line: number): void {
    if (this.fits(fields)) return this.writer.addRow(fields, line);
    const fault = fields.length < this.width ? "few" : "many";
    this.intake.reject(this.file, line, `too ${fault} fields: ${fields.length}, where the header has ${this.width}`);
  }

  finish(): void {
    this.writer.close();
  }

  protected note(event: string, line: number): void {
    this.intake.report.note(event, placeOf(this.file, line));
  }
}

import { decodeUtf8 } from "../../../table/strings.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import { splitFields } from "./fields.ts";
import { checkRowSize } from "../../limits.ts";
import { placeOf } from "../../report.ts";
import { LF, Scanner } from "./scanner.ts";
import type { RowGate } from "../../row-gate.ts";

/** Leaves ordinary rows as bytes for the fast path, and decodes any other row for the gate to judge. */
export class RowReader {
  readonly scanner: Scanner;
  /** The beginning of a row that has not ended yet. */
  #rest: Uint8Array = new Uint8Array();

  constructor(readonly gate: RowGate, readonly delimiter: string, readonly lastHeadLine: number) {
    this.scanner = new Scanner(delimiter);
  }

  /** Whether nothing read so far bears on how the next row is taken. */
  get isBetweenRows(): boolean {
    return this.#rest.length === 0 && !this.gate.awaits(this.scanner.nextLine);
  }

  /** The line in which more text would begin. */
  get lineReached(): number {
    return this.scanner.nextLine + (decodeUtf8(this.#rest).match(/\n|\r(?=[^\n])/g)?.length ?? 0);
  }

  /** Takes more text, and copies what it cannot read yet. */
  read(bytes: Uint8Array, isLast: boolean): void {
    for (let at = 0; at < bytes.length && this.gate.intake.room > 0; at += CHUNK_BYTES) {
      this.#readRows(bytes.subarray(at, at + CHUNK_BYTES), false);
    }
    if (!isLast || this.#rest.length === 0 || this.gate.intake.room <= 0) return;
    this.#readRows(this.#rest.at(-1) === LF ? new Uint8Array() : Uint8Array.of(LF), true);
  }

  #readRows(bytes: Uint8Array, isLast: boolean): void {
    const { scanner, gate } = this;
    scanner.load([this.#rest, bytes], isLast);
    for (;;) {
      const prefixes = gate.suspectPrefixes;
      if (prefixes && scanner.nextLine > this.lastHeadLine) scanner.keepOrdinary(gate.width, prefixes);
      if (!scanner.next()) break;
      if (scanner.line <= this.lastHeadLine) continue;
      // In a file of one column a blank line may be a row, which must come in its turn.
      if (scanner.start < scanner.end || gate.width === 1) gate.writer.addScanned(scanner);
      if (scanner.start === scanner.end) gate.skipBlank(scanner.line);
      else this.#screenRow();
    }
    gate.writer.addScanned(scanner);
    this.#rest = scanner.bytes.slice(scanner.position);
    // The slack lets the scanner first give up on a quote that never closes.
    if (gate.intake.room > 0) checkRowSize(placeOf(gate.file, scanner.nextLine), this.#rest.length - 2 * CHUNK_BYTES);
  }

  #screenRow(): void {
    const { scanner, gate, gate: { file, intake } } = this;
    checkRowSize(placeOf(file, scanner.line), scanner.end - scanner.start);
    let fields = this.#split();
    // Several lines that do not make a row are more likely a stray quote than one row.
    if (scanner.nextLine > scanner.line + 1 && !(fields && gate.fits(fields))) {
      scanner.keepToFirstLine();
      fields = this.#split();
    }
    // In a file of one column, writers quote an empty field so that it is no blank line.
    if (gate.width === 1 && scanner.text() === '""') gate.accept([""], scanner.line);
    else if (fields) gate.offer(fields, scanner.line);
    else {intake.reject(
        file,
        scanner.line,
        intake.options.literal ? "a quote is out of place" : "a quote opens and never closes",
      );}
  }

  #split(): string[] | undefined {
    return splitFields(this.scanner.text().replace(/^\ufeff/, ""), this.delimiter, {
      strict: this.gate.intake.options.literal,
    });
  }
}

import { joinBytes } from "../../../base/formats/bytes.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import { splitFields } from "./fields.ts";
import { checkRowSize, LIMITS } from "../../limits.ts";
import { placeOf } from "../../report.ts";
import { Scanner } from "./scanner.ts";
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

  /** Takes more text, and copies what it cannot read yet. The last text must end in a line feed. */
  read(bytes: Uint8Array, isLast: boolean): void {
    for (let at = 0; at === 0 || at < bytes.length; at += CHUNK_BYTES) {
      const joined = this.#rest.length <= at
        ? bytes.subarray(at - this.#rest.length, at + CHUNK_BYTES)
        : joinBytes([this.#rest, bytes.subarray(at, at + CHUNK_BYTES)]);
      this.#rest = this.#readRows(joined, isLast && at + CHUNK_BYTES >= bytes.length);
      if (this.gate.intake.room <= 0) break;
      // The slack lets the scanner first give up on a quote that never closes.
      checkRowSize(placeOf(this.gate.file, this.scanner.nextLine), this.#rest.length - 2 * CHUNK_BYTES);
    }
    this.#rest = this.#rest.slice();
  }

  /** Returns the bytes of the unfinished row at the end. */
  #readRows(bytes: Uint8Array, isLast: boolean): Uint8Array {
    const { scanner, gate } = this;
    scanner.load(bytes, isLast);
    while (scanner.next()) {
      if (scanner.line <= this.lastHeadLine) continue;
      if (scanner.start === scanner.end) gate.skipBlank(scanner.line);
      else if (this.#isOrdinary()) scanner.keep(gate.width);
      else this.#screenRow();
    }
    gate.writer.addScanned(scanner);
    return bytes.subarray(scanner.position);
  }

  #isOrdinary(): boolean {
    const { scanner, gate, gate: { width } } = this;
    return scanner.regular && scanner.fields >= width && scanner.isEmptyFrom(width) &&
      (width === 1 || !scanner.isEmptyFrom(1)) && scanner.end - scanner.start <= LIMITS.rowBytes &&
      !gate.suspects(scanner.bytes, scanner.start, scanner.end);
  }

  #screenRow(): void {
    const { scanner, gate, gate: { file, intake } } = this;
    checkRowSize(placeOf(file, scanner.line), scanner.end - scanner.start);
    gate.writer.addScanned(scanner);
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

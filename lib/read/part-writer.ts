import { checkColumnCount } from "./limits.ts";
import type { Hints, Intake, Part } from "./part.ts";
import { MARK_BYTES, type Scanner } from "./formats/csv/scanner.ts";
import { TextColumn } from "./text-column.ts";

/** The kernel keeps a code in two bytes. */
export const BATCH_ROWS = 65_536;
// A batch also ends at these, so that wide rows and long texts keep memory flat.
const BATCH_CELLS = 4e6;
const BATCH_BYTES = 64e6;

/** Turns rows of text into batches of codes. All later work is then done once for each distinct text. */
export class PartWriter {
  readonly part: Part;
  readonly #columns: (TextColumn | undefined)[] = [];
  readonly #lines = new Int32Array(BATCH_ROWS);
  #length = 0;
  #bytes = 0;
  /** How many rows each column has room for. It grows, so that a wide file of few rows takes little memory. */
  #capacity = 16;

  constructor(readonly intake: Intake, file: string, hints: Hints, names: readonly string[] = []) {
    checkColumnCount(file, names.length);
    this.part = intake.startPart(file, hints);
    for (const name of names) this.addColumn(name);
  }

  /** Returns the column's position. */
  addColumn(name: string): number {
    const { part, intake } = this;
    const index = intake.addColumn(part, name);
    // The first column tells a row of totals from data.
    const kept = (index === 0 && !part.hints.isTyped) || intake.keeps(part.names[index] || `column_${index + 1}`);
    this.#columns.push(kept ? TextColumn.at(index, !part.hints.isTyped, this.#capacity) : undefined);
    return index;
  }

  addRow(fields: readonly (string | undefined)[], line: number): void {
    if (this.intake.room <= 0) return;
    this.#makeRoom(1);
    for (let index = 0; index < fields.length; index++) {
      const column = this.#columns[index];
      const field = fields[index];
      if (!column || field === undefined) continue;
      column.set(this.#length, field);
      this.#bytes += field.length;
    }
    this.#lines[this.#length] = line;
    this.#advance(1);
  }

  /** The fast path: takes the scanner's kept rows a column at a time, which keeps one dictionary in the CPU's cache. */
  addScanned(scanner: Scanner): void {
    const { lines, marks } = scanner;
    const total = Math.min(scanner.kept, this.intake.room);
    for (let first = 0; first < total;) {
      const count = Math.min(total - first, BATCH_ROWS - this.#length);
      this.#makeRoom(count);
      const stride = this.#columns.length + 1;
      this.#columns.forEach((column, index) =>
        column?.setScanned(
          this.#length,
          count,
          marks.byteOffset + MARK_BYTES * (first * stride + index),
          MARK_BYTES * stride,
        )
      );
      this.#lines.set(lines.subarray(first, first + count), this.#length);
      this.#bytes += marks[(first + count) * stride - 1] - marks[first * stride];
      this.#advance(count);
      first += count;
    }
    scanner.forgetKept();
  }

  flush(): void {
    const length = this.#length;
    if (length === 0) return;
    const columns = this.#columns.map((column, position) => {
      const text = column?.take(length);
      return text && this.intake.tidied(this.part, position, text);
    });
    this.intake.keepRows(this.part, { lines: this.#lines.slice(0, length), columns });
    this.#length = this.#bytes = 0;
  }

  /** No row may follow. */
  close(): void {
    this.flush();
    TextColumn.setAside(this.#columns.splice(0));
  }

  #makeRoom(rows: number): void {
    if (this.#length + rows <= this.#capacity) return;
    this.#capacity = Math.min(2 * (this.#length + rows), BATCH_ROWS);
    for (const column of this.#columns) column?.reserve(this.#capacity);
  }

  #advance(rows: number): void {
    this.#length += rows;
    this.intake.report.read += rows;
    const isLarge = this.#length * this.#columns.length >= BATCH_CELLS || this.#bytes >= BATCH_BYTES;
    if (isLarge || this.#length === BATCH_ROWS) this.flush();
  }
}

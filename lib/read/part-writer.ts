import { BATCH_ROWS } from "../table/arrow/write-file.ts";
import { Dictionary } from "../table/dictionary.ts";
import { viewOf } from "../table/strings.ts";
import { checkColumnCount } from "./limits.ts";
import type { Hints, Intake, Part } from "./part.ts";
import { QUOTE, type Scanner, unescapeQuotes } from "./formats/csv/scanner.ts";

// A batch also ends at these, so that wide rows and long texts keep memory flat.
const BATCH_CELLS = 4e6;
const BATCH_BYTES = 64e6;
const ROWS_TO_JUDGE = 4096;

interface OpenColumn {
  /** Code 0 is the field that holds nothing. */
  dictionary: Dictionary;
  codes: Int32Array;
}

/** Turns rows of text into batches of codes. All later work is then done once for each distinct text. */
export class PartWriter {
  readonly part: Part;
  readonly #columns: (OpenColumn | undefined)[] = [];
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
    this.#columns.push(
      kept ? { dictionary: this.#emptyDictionary(), codes: new Int32Array(this.#capacity) } : undefined,
    );
    return index;
  }

  addRow(fields: readonly (string | undefined)[], line: number): void {
    if (this.intake.room <= 0) return;
    this.#makeRoom(1);
    for (let index = 0; index < fields.length; index++) {
      const column = this.#columns[index];
      const field = fields[index];
      if (!column || field === undefined) continue;
      column.codes[this.#length] = column.dictionary.codeOfText(field);
      this.#bytes += field.length;
    }
    this.#lines[this.#length] = line;
    this.#advance(1);
  }

  /** The fast path: takes the scanner's kept rows a column at a time, which keeps one dictionary in the CPU's cache. */
  addScanned(scanner: Scanner): void {
    const total = Math.min(scanner.keptRows, this.intake.room);
    for (let first = 0; first < total;) {
      const count = Math.min(total - first, BATCH_ROWS - this.#length);
      this.#makeRoom(count);
      const rows = scanner.firstMarks.subarray(first, first + count);
      this.#columns.forEach((column, index) => column && encodeFields(scanner, rows, index, column, this.#length));
      this.#lines.set(scanner.lines.subarray(first, first + count), this.#length);
      this.#bytes += scanner.marks[rows[count - 1] + this.#columns.length] - scanner.marks[rows[0]];
      this.#advance(count);
      first += count;
    }
    scanner.forgetKept();
  }

  flush(): void {
    const length = this.#length;
    if (length === 0) return;
    const columns = this.#columns.map((column) => {
      if (!column || column.dictionary.strings.length === 1) return undefined;
      const values = column.codes.subarray(0, length);
      const piece = this.intake.keepText(this.part, {
        type: "string",
        values,
        levels: column.dictionary.strings.finish(),
      });
      values.fill(0);
      column.dictionary = this.#emptyDictionary();
      return piece;
    });
    this.part.batches.push({ length, lines: this.intake.spool.keep(this.#lines.subarray(0, length)), columns });
    this.#length = this.#bytes = 0;
  }

  #makeRoom(rows: number): void {
    if (this.#length + rows <= this.#capacity) return;
    this.#capacity = Math.min(2 * (this.#length + rows), BATCH_ROWS);
    for (const column of this.#columns.filter((column) => column !== undefined)) {
      const codes = new Int32Array(this.#capacity);
      codes.set(column.codes);
      column.codes = codes;
    }
  }

  /** A typed format has empty texts besides its nulls, so there the first entry is never looked up. */
  #emptyDictionary(): Dictionary {
    const dictionary = new Dictionary();
    if (this.part.hints.isTyped) dictionary.strings.pushText("");
    else dictionary.codeOfText("");
    return dictionary;
  }

  #advance(rows: number): void {
    this.#length += rows;
    this.intake.report.read += rows;
    const isLarge = this.#length * this.#columns.length >= BATCH_CELLS || this.#bytes >= BATCH_BYTES;
    if (isLarge || this.#length === BATCH_ROWS) this.flush();
  }
}

function encodeFields(scanner: Scanner, rows: Int32Array, index: number, column: OpenColumn, at: number): void {
  const { bytes, marks, sawEscapes } = scanner;
  const { dictionary, codes } = column;
  const view = viewOf(bytes);
  // Where hardly a value repeats, as with ids, looking them up is wasted work.
  const isUnique = at > ROWS_TO_JUDGE && dictionary.strings.length > 0.95 * at;
  for (let row = 0; row < rows.length; row++) {
    let start = marks[rows[row] + index] + 1;
    let end = marks[rows[row] + index + 1];
    if (start === end) continue;
    if (bytes[start] === QUOTE) {
      start++;
      end = sawEscapes ? unescapeQuotes(bytes, start, end - 1) : end - 1;
      if (start === end) continue;
    }
    codes[at + row] = isUnique
      ? dictionary.strings.push(view, start, end)
      : dictionary.codeOf(view, start, end, bytes.length);
  }
}

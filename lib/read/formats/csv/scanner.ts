import { decodeUtf8 } from "../../../table/strings.ts";
import { LIMITS } from "../../limits.ts";

export const QUOTE = 0x22;
export const LF = 0x0a;
export const CR = 0x0d;
const SPACE = 0x20;

// The kinds of byte. The first two are added to a counter, so that the inner loop has no branch on them.
const ORDINARY = 0;
const DELIMITER = 1;
const LINE_END = 2;
const QUOTING = 3;

/**
 * Finds the rows and fields of delimited text without copying or decoding it.
 * Polars' own CSV reader pads short rows silently and knows no line numbers, so it cannot account for every row.
 */
export class Scanner {
  bytes: Uint8Array = new Uint8Array();
  /** Field `i` of a row lies between its marks `i` and `i + 1`. */
  marks: Int32Array = new Int32Array();
  /** For each kept row, the index of its first mark, and its line. */
  firstMarks: Int32Array = new Int32Array();
  lines: Int32Array = new Int32Array();
  keptRows = 0;
  sawEscapes = false;

  // The current row.
  start = 0;
  end = 0;
  line = 1;
  fields = 0;
  /** Whether every quote is where RFC 4180 puts it. If not, the marks mean nothing. */
  regular = true;

  /** Where the next row starts. */
  position = 0;
  nextLine = 1;

  readonly #kinds = new Uint8Array(256);
  #firstMark = 0;
  #limit = 0;
  #isLast = false;

  constructor(delimiter: string) {
    this.#kinds[delimiter.charCodeAt(0)] = DELIMITER;
    this.#kinds[LF] = this.#kinds[CR] = LINE_END;
    this.#kinds[QUOTE] = QUOTING;
  }

  /** Starts on more text. The last text must end in a line feed; before that, an unfinished row is left over. */
  load(bytes: Uint8Array, isLast: boolean): void {
    this.bytes = bytes;
    this.#isLast = isLast;
    this.#limit = wholeLines(bytes);
    this.position = 0;
    this.sawEscapes = false;
    this.forgetKept();
    if (this.marks.length > 2 * bytes.length) return;
    this.marks = new Int32Array(3 * bytes.length + 1);
    this.firstMarks = new Int32Array(this.marks.length);
    this.lines = new Int32Array(this.marks.length);
  }

  /** Moves to the next row, or returns false if no whole row is left. */
  next(): boolean {
    const { bytes, marks } = this;
    const kinds = this.#kinds;
    let at = this.start = this.position;
    if (at >= this.#limit) return false;
    let mark = this.#firstMark;
    let breaks = 0;
    marks[mark++] = at - 1;
    this.line = this.nextLine;
    this.regular = true;
    for (;;) {
      let kind: number;
      while ((kind = kinds[bytes[at]]) <= DELIMITER) {
        marks[mark] = at++;
        mark += kind;
      }
      if (kind === LINE_END) break;
      if (!this.#opensField(marks[mark - 1] + 1, at++)) continue;
      for (; at < this.#limit && (bytes[at] !== QUOTE || bytes[at + 1] === QUOTE); at++) {
        if (bytes[at] === QUOTE) {
          this.sawEscapes = true;
          at++;
        } else if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) breaks++;
      }
      if (at >= this.#limit) return (this.#isLast || at - this.start > LIMITS.rowBytes) && this.keepToFirstLine();
      for (at++; bytes[at] === SPACE && kinds[SPACE] === ORDINARY; at++) this.regular = false;
      if (kinds[bytes[at]] !== DELIMITER && kinds[bytes[at]] !== LINE_END) return this.keepToFirstLine();
    }
    marks[mark] = at;
    this.fields = mark - this.#firstMark;
    this.#endRow(at, breaks);
    return true;
  }

  /** Ends the current row at its first line end, so that a stray quote cannot swallow the rows after it. */
  keepToFirstLine(): true {
    let at = this.start;
    while (this.#kinds[this.bytes[at]] !== LINE_END) at++;
    this.regular = false;
    this.#endRow(at, 0);
    return true;
  }

  /** Whether the current row has only empty fields from this one on. */
  isEmptyFrom(field: number): boolean {
    return this.end - this.marks[this.#firstMark + field] === this.fields - field;
  }

  text(): string {
    return decodeUtf8(this.bytes.subarray(this.start, this.end));
  }

  /** Keeps the current row's marks. */
  keep(): void {
    this.firstMarks[this.keptRows] = this.#firstMark;
    this.lines[this.keptRows++] = this.line;
    this.#firstMark += this.fields + 1;
  }

  forgetKept(): void {
    this.keptRows = this.#firstMark = 0;
  }

  #opensField(fieldStart: number, quote: number): boolean {
    for (let at = quote - 1; at >= fieldStart; at--) if (this.bytes[at] !== SPACE) return false;
    if (quote > fieldStart) this.regular = false;
    return true;
  }

  #endRow(at: number, breaks: number): void {
    const { bytes } = this;
    this.end = at;
    // Python's csv module on Windows ends lines with CR CR LF.
    const size = bytes[at] === LF ? 1 : bytes[at + 1] === LF ? 2 : bytes[at + 1] === CR && bytes[at + 2] === LF ? 3 : 1;
    this.position = at + size;
    this.nextLine = this.line + breaks + 1;
  }
}

/** The length up to the last line end. A carriage return at the very end may yet be followed by a line feed. */
function wholeLines(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === CR) end--;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return end;
}

/** Turns each doubled quote into one, in place, and returns the new end. */
export function unescapeQuotes(bytes: Uint8Array, start: number, end: number): number {
  let to = start;
  for (let from = start; from < end; from += bytes[to - 1] === QUOTE ? 2 : 1) bytes[to++] = bytes[from];
  return to;
}

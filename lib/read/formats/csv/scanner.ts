import { decodeUtf8 } from "../../../table/strings.ts";
import { kernel, memory, Scratch } from "../../kernel.ts";
import { LIMITS } from "../../limits.ts";

export const QUOTE = 0x22;
export const LF = 0x0a;
export const CR = 0x0d;
export const MARK_BYTES = 4;

const [END, NEXT, FIELDS, BREAKS, REGULAR] = [0, 1, 2, 3, 4];
const state = new Int32Array(memory.buffer, kernel.rowState(), 5);
const [text, markRoom] = [new Scratch(), new Scratch()];

/**
 * Finds the rows and fields of delimited text without decoding it. All scanners of a thread share their memory, so one
 * must be done with its text before another loads any.
 * Polars' own CSV reader pads short rows silently and knows no line numbers, so it cannot account for every row.
 */
export class Scanner {
  bytes: Uint8Array = new Uint8Array();
  /** The marks of the kept rows, one row after the other. Field `i` of a row lies between its marks `i` and `i + 1`. */
  marks: Int32Array = new Int32Array();
  /** The line of each kept row. */
  readonly lines: number[] = [];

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

  readonly #delimiter: number;
  #firstMark = 0;
  #limit = 0;
  #isLast = false;

  constructor(delimiter: string) {
    // One that is no byte is never found, and neither is a quote.
    this.#delimiter = delimiter.charCodeAt(0) > 0xff ? QUOTE : delimiter.charCodeAt(0);
  }

  /** Starts on more text. The last text must end in a line feed; before that, an unfinished row is left over. */
  load(bytes: Uint8Array, isLast: boolean): void {
    this.bytes = bytes;
    this.#isLast = isLast;
    this.#limit = wholeLines(bytes);
    this.position = 0;
    this.forgetKept();
    // The copy is fast only where both sides are aligned alike.
    const start = bytes.byteOffset & 7;
    const end = start + bytes.length;
    text.reserve(end).fill(0, end, end + 2).set(bytes, start);
    const marks = 2 * bytes.length + 1;
    this.marks = new Int32Array(markRoom.reserve(MARK_BYTES * marks).buffer, markRoom.pointer, marks);
    kernel.loadText(text.pointer + start, this.#limit, this.#delimiter);
  }

  /** Moves to the next row, or returns false if no whole row is left. */
  next(): boolean {
    const start = this.start = this.position;
    if (start >= this.#limit) return false;
    this.line = this.nextLine;
    const isUnclosed = kernel.nextRow(start, markRoom.pointer + MARK_BYTES * this.#firstMark);
    if (isUnclosed) return (this.#isLast || this.#limit - start > LIMITS.rowBytes) && this.keepToFirstLine();
    return this.#readState();
  }

  /** Ends the current row at its first line end, so that a stray quote cannot swallow the rows after it. */
  keepToFirstLine(): true {
    kernel.keepToFirstLine(this.start);
    return this.#readState();
  }

  /** Whether the current row has only empty fields from this one on. */
  isEmptyFrom(field: number): boolean {
    return this.end - this.marks[this.#firstMark + field] === this.fields - field;
  }

  text(): string {
    return decodeUtf8(this.bytes.subarray(this.start, this.end));
  }

  /** Keeps the marks of the current row's first fields. */
  keep(width: number): void {
    this.lines.push(this.line);
    this.#firstMark += width + 1;
  }

  forgetKept(): void {
    this.lines.length = this.#firstMark = 0;
  }

  #readState(): true {
    this.end = state[END];
    this.position = state[NEXT];
    this.fields = state[FIELDS];
    this.regular = state[REGULAR] === 1;
    this.nextLine = this.line + state[BREAKS] + 1;
    return true;
  }
}

/** The length up to the last line end. A carriage return at the very end may yet be followed by a line feed. */
function wholeLines(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === CR) end--;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return end;
}

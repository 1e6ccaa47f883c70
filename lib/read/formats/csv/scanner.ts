import { decodeUtf8 } from "../../../table/strings.ts";
import { kernel, memory, newScratch } from "../../kernel.ts";
import { LIMITS } from "../../limits.ts";

export const QUOTE = 0x22;
export const LF = 0x0a;
export const CR = 0x0d;
export const MARK_BYTES = 4;

const [END, NEXT, FIELDS, BREAKS, REGULAR, NEXT_LINE] = [0, 1, 2, 3, 4, 5];
const state = new Int32Array(memory.buffer, kernel.rowState(), 6);
const [text, markRoom, lineRoom, word] = [newScratch(), newScratch(), newScratch(), newScratch()];
/** The prefixes that the kernel has. */
let watched: readonly string[] | undefined;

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
  lines: Int32Array = new Int32Array();
  kept = 0;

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

  /** Starts on more text, which it joins. The last text must end in a line feed; before that, an unfinished row is left over. */
  load(parts: readonly Uint8Array[], isLast: boolean): void {
    const size = parts.reduce((sum, { length }) => sum + length, 0);
    // A copy is fast only where both sides are aligned alike, and the last part is the long one.
    const last = parts.at(-1)!;
    const start = last.byteOffset + last.length - size & 7;
    const bytes = this.bytes = text.reserve(start + size).fill(0, start + size, start + size + 2)
      .subarray(start, start + size);
    parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
    this.#isLast = isLast;
    this.#limit = wholeLines(bytes);
    this.position = 0;
    this.forgetKept();
    this.marks = markRoom.words(2 * size + 1);
    this.lines = lineRoom.words(size >> 1);
    kernel.loadText(bytes.byteOffset, this.#limit, this.#delimiter);
  }

  /** Keeps the rows up to the first that does not have `width` fields, is odd otherwise, or begins like one of `prefixes`. */
  keepOrdinary(width: number, prefixes: readonly string[]): void {
    if (watched !== prefixes) this.#watch(prefixes);
    const marks = markRoom.pointer + MARK_BYTES * this.#firstMark;
    const lines = lineRoom.pointer + this.lines.BYTES_PER_ELEMENT * this.kept;
    const count = kernel.ordinaryRows(this.position, this.nextLine, width, LIMITS.rowBytes, marks, lines);
    this.kept += count;
    this.#firstMark += count * (width + 1);
    this.position = state[NEXT];
    this.nextLine = state[NEXT_LINE];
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

  text(): string {
    return decodeUtf8(this.bytes.subarray(this.start, this.end));
  }

  forgetKept(): void {
    this.kept = this.#firstMark = 0;
  }

  #watch(prefixes: readonly string[]): void {
    kernel.forgetPrefixes(this.#delimiter);
    for (const prefix of watched = prefixes) {
      const size = word.write(prefix);
      kernel.addPrefix(word.pointer, size);
    }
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

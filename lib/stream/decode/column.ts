import { textOf } from "../bytes.ts";
import type { MessageCell } from "./fields.ts";

const NO_CODE = -1;
/** Past these, a text is not worth remembering, and the texts are forgotten. */
const [LONGEST_BYTES, MOST_LEVELS] = [64, 30_000];
/** Cells that came with no code are each read anew by the model, so there must be few. */
const MOST_UNCODED_SHARE = 0.1;
/** An entry of the table is a key of two words, a code plus one, and padding. */
const [LOW, HIGH, CODE, ENTRY] = [0, 1, 2, 4];
/** A text up to this long is its own key. A longer one has its hash, and a high word that no text has. */
const [KEY_BYTES, HASHED] = [8, 1];
const FIRST_TABLE = 16 * ENTRY;

/** A code is an index into `levels`, or -1 for null. A level never changes, so what it means can be remembered. */
export interface CodedCells {
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

/**
 * One column of batch after batch. A text is found by its bytes among those seen before, so a repeated one costs no new
 * string, and the model no look-up.
 */
export class MessageColumn {
  /** Those that came through `setText` are filled in by `finish`. */
  cells: MessageCell[] = [];
  #codes = new Int32Array();
  /** Longer than `#count`, since its length must not change while it is in use. */
  #levels: string[] = [];
  #count = 0;
  #table = new Int32Array(FIRST_TABLE);
  /** The levels' bytes, end to end, and where each ends. */
  #bytes = new Uint8Array(256);
  #ends = [0];

  start(rows: number): void {
    this.cells = new Array<MessageCell>(rows).fill(null);
    this.#codes = new Int32Array(rows).fill(NO_CODE);
    if (this.#count > MOST_LEVELS) {
      [this.#count, this.#levels, this.#ends, this.#table] = [0, [], [0], new Int32Array(FIRST_TABLE)];
    }
  }

  /** The text is from `start` to `end`, and has no control character. `low` and `high` hold its last eight bytes. */
  setText(row: number, bytes: Uint8Array, start: number, end: number, low: number, high: number): void {
    if (end - start > LONGEST_BYTES) return void (this.cells[row] = textOf(bytes.subarray(start, end)));
    if (end - start > KEY_BYTES) {
      low = 0;
      high = HASHED;
      for (let at = start; at < end; at++) low = (Math.imul(low, 31) + bytes[at]) | 0;
    }
    const table = this.#table;
    for (let slot = slotOf(low, high, table);; slot = (slot + ENTRY) & (table.length - 1)) {
      const code = table[slot + CODE] - 1;
      if (code === NO_CODE) {
        table[slot + LOW] = low;
        table[slot + HIGH] = high;
        return void (this.#codes[row] = this.#remember(slot, bytes, start, end));
      }
      if (table[slot + LOW] !== low || table[slot + HIGH] !== high) continue;
      if (high !== HASHED || this.#holds(code, bytes, start, end)) return void (this.#codes[row] = code);
    }
  }

  at(row: number): MessageCell {
    return this.cells[row] ?? (this.#codes[row] === NO_CODE ? null : this.#levels[this.#codes[row]]);
  }

  clear(row: number): void {
    this.cells[row] = null;
    this.#codes[row] = NO_CODE;
  }

  /** Completes `cells`, and gives them as codes if they are all text, and nearly all came through `setText`. */
  finish(rows: number): CodedCells | undefined {
    const [cells, codes, levels] = [this.cells, this.#codes.subarray(0, rows), this.#levels];
    cells.length = rows;
    const uncoded: number[] = [];
    for (let row = 0; row < rows; row++) {
      if (cells[row] !== null) uncoded.push(row);
      else if (codes[row] !== NO_CODE) cells[row] = levels[codes[row]];
    }
    if (uncoded.length > rows * MOST_UNCODED_SHARE || uncoded.some((row) => typeof cells[row] !== "string")) {
      return undefined;
    }
    for (const row of uncoded) codes[row] = this.#addLevel(cells[row] as string, 0);
    return { codes, levels: this.#levels };
  }

  #holds(code: number, bytes: Uint8Array, start: number, end: number): boolean {
    const kept = this.#bytes;
    const shift = this.#ends[code] - start;
    if (this.#ends[code + 1] !== end + shift) return false;
    for (let at = start; at < end; at++) if (kept[at + shift] !== bytes[at]) return false;
    return true;
  }

  #remember(slot: number, bytes: Uint8Array, start: number, end: number): number {
    const used = this.#ends[this.#count];
    if (used + LONGEST_BYTES > this.#bytes.length) this.#bytes = new Uint8Array(this.#bytes.buffer.transfer(2 * used));
    this.#bytes.set(bytes.subarray(start, end), used);
    const code = this.#addLevel(shortText(bytes, start, end), end - start);
    this.#table[slot + CODE] = code + 1;
    if (2 * ENTRY * this.#count > this.#table.length) this.#table = doubled(this.#table);
    return code;
  }

  #addLevel(text: string, byteLength: number): number {
    if (this.#count === this.#levels.length) this.#levels = this.#levels.concat(new Array(this.#count + 64).fill(""));
    this.#levels[this.#count] = text;
    this.#ends.push(this.#ends[this.#count] + byteLength);
    return this.#count++;
  }
}

function slotOf(low: number, high: number, table: Int32Array): number {
  const hash = Math.imul(low ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1);
  return (hash >>> (Math.clz32(table.length) + 1)) & -ENTRY;
}

function doubled(table: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * table.length);
  for (let old = 0; old < table.length; old += ENTRY) {
    if (table[old + CODE] === 0) continue;
    let slot = slotOf(table[old + LOW], table[old + HIGH], larger);
    while (larger[slot + CODE] > 0) slot = (slot + ENTRY) & (larger.length - 1);
    for (let word = 0; word < ENTRY; word++) larger[slot + word] = table[old + word];
  }
  return larger;
}

/** For a few ASCII characters this is quicker than a call into the runtime. */
export function shortText(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > LONGEST_BYTES) return textOf(bytes.subarray(start, end));
  const codes = new Array<number>(end - start);
  for (let at = start; at < end; at++) {
    if (bytes[at] >= 0x80) return textOf(bytes.subarray(start, end));
    codes[at - start] = bytes[at];
  }
  return String.fromCharCode.apply(null, codes);
}

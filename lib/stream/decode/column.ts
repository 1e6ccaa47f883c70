import { textOf } from "../bytes.ts";
import type { MessageCell } from "./fields.ts";

const NO_CODE = -1;
/** Past these, a text is not worth remembering, and the texts are forgotten. */
const [LONGEST_BYTES, MOST_LEVELS] = [64, 30_000];
/** Cells that came with no code are each read anew by the model, so there must be few. */
const MOST_UNCODED_SHARE = 0.1;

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
  cells: MessageCell[] = [];
  #codes = new Int32Array();
  /** Longer than `#count`, since its length must not change while it is in use. */
  #levels: string[] = [];
  #count = 0;
  /** Open addressing: a level's hash, and its code plus one. */
  #table = new Int32Array(32);
  /** The levels' bytes, end to end, and where each ends. */
  #bytes = new Uint8Array(256);
  #ends = [0];

  start(rows: number): void {
    this.cells = new Array<MessageCell>(rows).fill(null);
    this.#codes = new Int32Array(rows).fill(NO_CODE);
    if (this.#count > MOST_LEVELS) {
      [this.#count, this.#levels, this.#ends, this.#table] = [0, [], [0], new Int32Array(32)];
    }
  }

  /** `hash` is any function of the bytes from `start` to `end`. */
  setText(row: number, bytes: Uint8Array, start: number, end: number, hash: number): void {
    if (end - start > LONGEST_BYTES) return void (this.cells[row] = textOf(bytes.subarray(start, end)));
    const table = this.#table;
    let slot = slotOf(hash, table);
    while (table[slot + 1] > 0 && (table[slot] !== hash || !this.#holds(table[slot + 1] - 1, bytes, start, end))) {
      slot = (slot + 2) & (table.length - 1);
    }
    const code = table[slot + 1] > 0 ? table[slot + 1] - 1 : this.#remember(slot, hash, bytes, start, end);
    this.#codes[row] = code;
    this.cells[row] = this.#levels[code];
  }

  clear(row: number): void {
    this.cells[row] = null;
    this.#codes[row] = NO_CODE;
  }

  /** Cuts `cells` to `rows`, and gives them as codes if they are all text, and nearly all came through `setText`. */
  finish(rows: number): CodedCells | undefined {
    const [cells, codes] = [this.cells, this.#codes.subarray(0, rows)];
    cells.length = rows;
    const uncoded: number[] = [];
    for (let row = 0; row < rows; row++) {
      if (cells[row] === null || (codes[row] !== NO_CODE && typeof cells[row] === "string")) continue;
      if (typeof cells[row] !== "string" || uncoded.push(row) > rows * MOST_UNCODED_SHARE) return undefined;
    }
    for (const row of uncoded) codes[row] = this.#addLevel(cells[row] as string, 0);
    return { codes, levels: this.#levels };
  }

  #holds(code: number, bytes: Uint8Array, start: number, end: number): boolean {
    const [kept, shift] = [this.#bytes, this.#ends[code] - start];
    if (this.#ends[code + 1] !== end + shift) return false;
    for (let at = start; at < end; at++) if (kept[at + shift] !== bytes[at]) return false;
    return true;
  }

  #remember(slot: number, hash: number, bytes: Uint8Array, start: number, end: number): number {
    const used = this.#ends[this.#count];
    if (used + LONGEST_BYTES > this.#bytes.length) this.#bytes = new Uint8Array(this.#bytes.buffer.transfer(2 * used));
    this.#bytes.set(bytes.subarray(start, end), used);
    const code = this.#addLevel(shortText(bytes, start, end), end - start);
    this.#table[slot] = hash;
    this.#table[slot + 1] = code + 1;
    if (4 * this.#count > this.#table.length) this.#table = doubled(this.#table);
    return code;
  }

  #addLevel(text: string, byteLength: number): number {
    if (this.#count === this.#levels.length) this.#levels = this.#levels.concat(new Array(this.#count + 64).fill(""));
    this.#levels[this.#count] = text;
    this.#ends.push(this.#ends[this.#count] + byteLength);
    return this.#count++;
  }
}

function slotOf(hash: number, table: Int32Array): number {
  return (Math.imul(hash, 0x9e3779b1) >>> (Math.clz32(table.length) + 1)) & ~1;
}

function doubled(table: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * table.length);
  for (let old = 0; old < table.length; old += 2) {
    if (table[old + 1] === 0) continue;
    let slot = slotOf(table[old], larger);
    while (larger[slot + 1] > 0) slot = (slot + 2) & (larger.length - 1);
    larger[slot] = table[old];
    larger[slot + 1] = table[old + 1];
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

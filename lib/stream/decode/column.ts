import type { MessageCell } from "./fields.ts";
import type { Texts } from "./texts.ts";

const NO_CODE = -1;
/** Finding the code of a text that was not scanned is slow, so it pays only for a few. */
const MOST_UNCODED_SHARE = 0.1;

/** A code is an index into `levels`, or -1 for null. Later batches may add levels, but never change one. */
export interface CodedCells {
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

/** One column of one batch. Scanned texts are codes, and only the other values are cells until all are asked for. */
export class MessageColumn {
  codes: Int32Array;
  readonly #texts: Texts;
  readonly #levels: readonly string[];
  #cells: MessageCell[] | undefined;

  constructor(texts: Texts, rows: number) {
    this.codes = new Int32Array(rows);
    this.#texts = texts;
    this.#levels = texts.levels;
  }

  at(row: number): MessageCell {
    return this.#cells?.[row] ?? (this.codes[row] === NO_CODE ? null : this.#levels[this.codes[row]]);
  }

  set(row: number, cell: MessageCell): void {
    (this.#cells ??= new Array<MessageCell>(this.codes.length).fill(null))[row] = cell;
  }

  keep(rows: Int32Array): void {
    const [codes, cells] = [this.codes, this.#cells];
    this.codes = rows.map((row) => codes[row]);
    this.#cells = cells && Array.from(rows, (row) => cells[row]);
  }

  /** If all cells are text, and nearly all were scanned. It must be asked before the next batch begins. */
  coded(): CodedCells | undefined {
    const [codes, cells = []] = [this.codes, this.#cells];
    const uncoded: number[] = [];
    for (let row = 0; row < cells.length; row++) {
      if (cells[row] === null) continue;
      if (typeof cells[row] !== "string" || uncoded.push(row) > codes.length * MOST_UNCODED_SHARE) return undefined;
    }
    for (const row of uncoded) codes[row] = this.#texts.codeOf(cells[row] as string);
    this.#texts.update();
    return { codes, levels: this.#levels };
  }

  cells(): MessageCell[] {
    const cells = new Array<MessageCell>(this.codes.length);
    for (let row = 0; row < cells.length; row++) cells[row] = this.at(row);
    return cells;
  }
}

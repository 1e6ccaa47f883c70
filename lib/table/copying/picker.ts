import { Scratch } from "../../base/wasm-scratch.ts";
import type { StoredPiece } from "../arrow/file.ts";
import { lazily } from "../arrow/library.ts";
import { tableKernel } from "../kernel.ts";
import { takeRows } from "../reshape.ts";
import { rowNumbers } from "../row-numbers.ts";
import type { Selection } from "../stored-table.ts";
import type { Vector } from "../vector.ts";

export const picker: () => Picker = lazily(() => new Picker());

/** The cells of some rows of a stored batch. */
export function selected(piece: StoredPiece, rows: Selection): Vector {
  const levels = piece.dictionary();
  if (levels) return { type: "string", values: picker().levelsOf(piece, rows), levels };
  const whole = piece.load(rows.first, rows.span);
  if (!rows.kept) return whole;
  return whole.type === "string"
    ? { ...whole, values: picker().itemsOf(whole.values, rows) }
    : takeRows(whole, picker().itemsOf(rowNumbers(rows.span), rows));
}

/** Takes the levels of some rows of a stored batch, with -1 for null. */
class Picker {
  readonly #loops = tableKernel().loops;
  readonly #validity = scratch();
  readonly #kept = scratch();
  readonly #codes = scratch();
  readonly #levels = scratch();
  readonly #map = scratch();

  /** Of a column that is stored as codes, which are read straight into the kernel's memory. `to` is an address there. */
  place(piece: StoredPiece, rows: Selection, to: number): void {
    const rooms = piece.nullCount > 0 ? [this.#validity, this.#codes] : [this.#codes];
    const { field, validity } = piece.stored(
      rows.first,
      rows.span,
      (size) => rooms.shift()!.reserve(size).subarray(0, size),
    );
    this.#pick(this.#codes.pointer, field.dictionary!.width, validity?.byteOffset ?? 0, rows, to);
  }

  levelsOf(piece: StoredPiece, rows: Selection): Int32Array {
    const levels = this.#levels.words(rows.count);
    this.place(piece, rows, levels.byteOffset);
    return levels.slice();
  }

  /** The items of an array that has one for each row of the span. */
  itemsOf(items: Int32Array, rows: Selection): Int32Array {
    const picked = this.#levels.words(rows.count);
    this.#pick(this.#codes.copy(items), 4, 0, rows, picked.byteOffset);
    return picked.slice();
  }

  /** The levels that `map` lacks, in order of first appearance. It has all below `firstUnmet`, and null before them. */
  unmetIn(piece: StoredPiece, rows: Selection, map: Int32Array, firstUnmet: number): Int32Array {
    const levels = this.#levels.words(rows.count);
    this.place(piece, rows, levels.byteOffset);
    const unmet = this.#codes.words(rows.count);
    const { byteOffset } = levels;
    return unmet.slice(
      0,
      this.#loops.listUnmet(byteOffset, rows.count, this.#map.copy(map), firstUnmet, unmet.byteOffset),
    );
  }

  #pick(codes: number, width: number, validity: number, { span, kept }: Selection, to: number): void {
    this.#loops.pick(codes, width, validity, kept ? this.#kept.copy(kept) : 0, span, to);
  }
}

function scratch(): Scratch {
  return new Scratch(tableKernel().memory, tableKernel().loops);
}

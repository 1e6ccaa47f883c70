import type { CodedPiece } from "../arrow/encode-codes.ts";
import type { StoredPiece } from "../arrow/file.ts";
import { lazily } from "../arrow/library.ts";
import type { LateCells } from "../building/builder.ts";
import { type ColumnDictionary, UNMET } from "../building/column-dictionary.ts";
import { Spool } from "../building/spool.ts";
import { isPlain } from "../columns.ts";
import { type Frame, SOURCE } from "../frame.ts";
import { levelPerRow, takeRows } from "../reshape.ts";
import { rowNumbers } from "../row-numbers.ts";
import type { Strings } from "../strings.ts";
import { isAllNull, NULL_CODE, nullVector, type TextVector, type Vector } from "../vector.ts";
import { Picker } from "./picker.ts";
import { type Selection, selectionsOf } from "./selections.ts";

const SPOOL_BYTES = 2 ** 23;

const picker = lazily(() => new Picker());

/**
 * Passes columns from stored tables to one new table without spooling them, and text without decoding it. A first look
 * finds the levels that the rows use, and the cells are read again when the file is written.
 */
export class Copier {
  readonly #renumberings = new Map<Strings, Renumbering>();
  readonly #spool = new Spool(SPOOL_BYTES);

  /** Gives a column of the frame in consecutive parts, if it is a stored one of a plain type, in its stored order. */
  columnsOf(frame: Frame, firstRow: number): (name: string) => (LateCells | Vector)[] | undefined {
    const origin = frame[SOURCE].origin?.();
    const selections = origin && selectionsOf(origin, frame.numRows, firstRow);
    const isWhole = origin?.file.numRows === frame.numRows;
    return (name) => {
      const type = frame.columns[name];
      if (!selections || !isPlain(type) || origin.replaced.includes(name)) return undefined;
      const parts = selections.map((rows) => [origin.file.piece(name, rows.batch), rows] as const);
      if (!parts.some(([piece, rows]) => hasValues(piece, rows))) return [nullVector(type, frame.numRows)];
      return parts.map(([piece, rows]) => ({
        type,
        isLikelyIds: type === "string" && !piece.dictionary(),
        piece: (to) => this.#pieceOf(piece, rows, isWhole, to),
      }));
    };
  }

  [Symbol.dispose](): void {
    this.#spool[Symbol.dispose]();
  }

  #pieceOf(piece: StoredPiece, rows: Selection, isOfWhole: boolean, dictionary?: ColumnDictionary): CodedPiece {
    const plain = { length: rows.count, load: () => selected(piece, rows) };
    if (!dictionary) return plain;
    const levels = piece.dictionary();
    if (!levels) {
      const codes = dictionary.codesOf(plain.load() as TextVector, new Int32Array(rows.count));
      return { ...plain, codes: this.#spool.keepCodes(codes, dictionary.length) };
    }
    const renumbering = this.#renumberings.get(levels) ?? new Renumbering(levels);
    this.#renumberings.set(levels, renumbering);
    const { map, firstUnmet } = renumbering;
    // A stored dictionary lists its texts in order of first appearance, so that of a whole table needs no look at the rows.
    if (isOfWhole && firstUnmet === 0) renumbering.enter(rowNumbers(levels.length), dictionary);
    else if (firstUnmet < levels.length) renumbering.enter(picker().unmetIn(piece, rows, map, firstUnmet), dictionary);
    return {
      ...plain,
      place: (to) => picker().place(piece, rows, to),
      map: () => renumbering.isNeeded ? map : undefined,
    };
  }
}

/** The codes in the new dictionary of the levels of a stored one. */
class Renumbering {
  /** By level, after null's place. */
  readonly map: Int32Array;
  firstUnmet = 0;
  /** Whether some level's code differs from it. */
  isNeeded = false;

  constructor(readonly levels: Strings) {
    this.map = new Int32Array(levels.length + 1).fill(UNMET).fill(NULL_CODE, 0, 1);
  }

  enter(unmet: Int32Array, dictionary: ColumnDictionary): void {
    const { map, levels } = this;
    const areAll = unmet.length === levels.length && unmet.every((level, at) => level === at);
    const codes = dictionary.mapOf(areAll ? levels : levelPerRow([{ type: "string", values: unmet, levels }]).levels);
    for (let at = 0; at < unmet.length; at++) {
      map[unmet[at] + 1] = codes[at + 1];
      if (codes[at + 1] !== unmet[at]) this.isNeeded = true;
    }
    const next = map.indexOf(UNMET, this.firstUnmet);
    this.firstUnmet = next < 0 ? levels.length : next - 1;
  }
}

function hasValues(piece: StoredPiece, rows: Selection): boolean {
  return rows.count > piece.nullCount || (piece.nullCount < piece.length && !isAllNull(selected(piece, rows)));
}

function selected(piece: StoredPiece, rows: Selection): Vector {
  const levels = piece.dictionary();
  if (levels) return { type: "string", values: picker().levelsOf(piece, rows), levels };
  const whole = piece.load(rows.first, rows.span);
  if (!rows.kept) return whole;
  return whole.type === "string"
    ? { ...whole, values: picker().itemsOf(whole.values, rows) }
    : takeRows(whole, picker().itemsOf(rowNumbers(rows.span), rows));
}

import type { CodedPiece } from "../arrow/encode-codes.ts";
import type { StoredPiece } from "../arrow/file.ts";
import type { LateCells } from "../building/builder.ts";
import { type ColumnDictionary, UNMET } from "../building/column-dictionary.ts";
import { Spool } from "../building/spool.ts";
import { isPlain, type PlainType } from "../columns.ts";
import { type Frame, SOURCE } from "../frame.ts";
import { levelPerRow } from "../reshape.ts";
import { rowNumbers } from "../row-numbers.ts";
import type { Layout, Selection, StoredRows } from "../stored-table.ts";
import type { Strings } from "../strings.ts";
import { isAllNull, NULL_CODE, nullVector, type TextVector, type Vector } from "../vector.ts";
import { picker, selected } from "./picker.ts";
import { selectionsOf } from "./selections.ts";

const SPOOL_BYTES = 2 ** 23;

/** Some rows of a column of a stored table. */
export interface StoredCells {
  readonly type: PlainType;
  readonly stored: StoredRows;
  /** As a `TableBuilder` takes them. */
  cells(): LateCells | Vector;
}

/** So many rows of a frame, and where they lie unless they are nulls that no file holds. */
type Located = readonly [count: number, stored: StoredRows | undefined];

/**
 * Passes columns from stored tables to one new table without spooling them, and text without decoding it. A first look
 * finds the levels that the rows use, and the cells are read again when the file is written.
 */
export class Copier {
  readonly #renumberings = new Map<Strings, Renumbering>();
  readonly #spool = new Spool(SPOOL_BYTES);

  /** For a file, parts end where its batches will. A view has no batches, and is read fastest in few parts. */
  constructor(private readonly target: "file" | "view" = "file") {}

  /** Gives a column of the frame in consecutive parts, if it is a stored one of a plain type, in its stored order. */
  columnsOf(frame: Frame, firstRow: number): (name: string) => (StoredCells | Vector)[] | undefined {
    const origin = frame[SOURCE].origin?.();
    const placeInFile = this.target === "file" ? firstRow : undefined;
    const located = new Map<Layout, Located[] | undefined>();
    return (name) => {
      const type = frame.columns[name];
      if (!origin || !isPlain(type) || origin.replaced.includes(name)) return undefined;
      const parts = located.getOrInsertComputed(
        origin.table.layoutOf(name),
        ({ batchLengths, locate }) =>
          selectionsOf(origin, batchLengths, frame.numRows, placeInFile)?.map((rows) => [rows.count, locate(rows)]),
      );
      if (!parts?.length) return parts && [nullVector(type, 0)];
      const isAll = !origin.table.isView && origin.table.numRows === frame.numRows;
      return parts.map(([count, stored]) =>
        stored ? this.#storedCells(name, type, stored, isAll || count === stored.file.numRows) : nullVector(type, count)
      );
    };
  }

  [Symbol.dispose](): void {
    this.#spool[Symbol.dispose]();
  }

  /** A builder keeps these to its end, so they are made where they cannot hold on to their frame. */
  #storedCells(name: string, type: PlainType, stored: StoredRows, isOfWhole: boolean): StoredCells {
    return { type, stored, cells: () => this.#cellsOf(name, stored, isOfWhole) };
  }

  #cellsOf(name: string, { file, rows }: StoredRows, isOfWhole: boolean): LateCells | Vector {
    const [type, piece] = [file.columns[name] as PlainType, file.piece(name, rows.batch)];
    if (!hasValues(piece, rows)) return nullVector(type, rows.count);
    const isLikelyIds = type === "string" && !piece.isCoded;
    return { type, isLikelyIds, piece: (to) => this.#pieceOf(piece, rows, isOfWhole, to) };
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

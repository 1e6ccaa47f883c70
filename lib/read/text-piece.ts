import { codeArrayFor, type Spool } from "../table/building/spool.ts";
import { type CodeArray, type Piece, takeRows } from "../table/reshape.ts";
import { rowNumbers } from "../table/row-numbers.ts";
import { Strings } from "../table/strings.ts";
import type { TextVector } from "../table/vector.ts";

/** A batch of one column, as arrays that can pass between threads. Each text occurs, and first in this order. */
export interface CodedText {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
  /** Absent if each row has a text of its own. */
  readonly codes?: CodeArray;
}

/** Cells of a file, before they have their column's type. */
export interface RawPiece extends Piece {
  /** What its `codes` pick from, or else a cell for each row. Each occurs, and first in this order. */
  cells?(): TextVector;
}

/** Keeps the arrays themselves. */
export function textPiece(spool: Spool, text: CodedText): RawPiece {
  const [bytes, offsets] = [spool.keep(text.bytes, true), spool.keep(text.offsets, true)];
  const count = text.offsets.length - 1;
  const levels = (): Strings => new Strings(bytes(), offsets());
  const cells = (): TextVector => cellsOf(levels());
  if (!text.codes) return { length: count, load: cells, levels, cells };
  const codes = spool.keep(text.codes, true);
  const load = (): TextVector => ({ type: "string", values: new Int32Array(codes()), levels: levels() });
  return { length: text.codes.length, load, levels, cells, codes };
}

/** `change` must treat each cell on its own. It runs each time that the cells are fetched. */
export function mapPiece(piece: RawPiece, change: (vector: TextVector) => TextVector): RawPiece {
  const { length, cells, codes } = piece;
  const load = (): TextVector => change(piece.load() as TextVector);
  return cells ? { length, load, codes, cells: () => change(cells()) } : { length, load };
}

/** The same for arrays. It gives them back if `change` does so with the cells. */
export function mapText(text: CodedText, change: (cells: TextVector) => TextVector): CodedText {
  const before = cellsOf(new Strings(text.bytes, text.offsets));
  const after = change(before);
  if (after === before) return text;
  const { values, levels: { bytes, offsets, length } } = after;
  if (values === before.values) return { bytes, offsets, codes: text.codes };
  const codes = text.codes ? takeRows(after, new Int32Array(text.codes)).values as Int32Array : values;
  return { bytes, offsets, codes: new (codeArrayFor(length))(codes) };
}

function cellsOf(levels: Strings): TextVector {
  return { type: "string", values: rowNumbers(levels.length), levels };
}

import type { StoredPiece } from "../arrow/file.ts";
import type { LateText } from "../building/builder.ts";
import { Spool } from "../building/spool.ts";
import { type Frame, SOURCE } from "../frame.ts";
import type { Piece } from "../reshape.ts";
import type { Strings } from "../strings.ts";
import { isAllNull, NULL_CODE, nullVector, type TextVector, type Vector } from "../vector.ts";
import { Kernel, UNMET } from "./kernel.ts";
import { type Selection, selectionsOf } from "./origin.ts";

const SPOOL_BYTES = 2 ** 23;

type CodesOf = (texts: TextVector) => ArrayLike<number>;

let started: Kernel | undefined;
const kernel = (): Kernel => started ??= new Kernel();

/**
 * Passes text from stored tables to one new table without decoding or spooling it. A first look finds the levels that
 * the rows use, and the codes are read again when the file is written.
 */
export class TextCopier {
  readonly #renumberings = new Map<Strings, Renumbering>();
  readonly #spool = new Spool(SPOOL_BYTES);

  /** Gives a column of the frame in consecutive parts, unless it is not stored text in its stored order. */
  columnsOf(frame: Frame): (name: string) => (LateText | Vector)[] | undefined {
    const origin = frame[SOURCE].origin?.();
    const selections = origin && selectionsOf(origin, frame.numRows);
    return (name) => {
      if (!selections || frame.columns[name] !== "string" || origin.replaced.includes(name)) return undefined;
      const parts = selections.map((rows) => [origin.file.piece(name, rows.batch), rows] as const);
      return parts.some(([piece, rows]) => hasValues(piece, rows))
        ? parts.map(([piece, rows]) => ({ type: "string", piece: (codesOf) => this.#pieceOf(piece, rows, codesOf) }))
        : [nullVector("string", frame.numRows)];
    };
  }

  [Symbol.dispose](): void {
    this.#spool[Symbol.dispose]();
  }

  #pieceOf(piece: StoredPiece, rows: Selection, codesOf?: CodesOf): Piece {
    const plain = { length: rows.count, load: () => selected(piece, rows) };
    if (!codesOf) return plain;
    const levels = piece.dictionary();
    if (!levels) return { ...plain, codes: this.#spool.keep(Int32Array.from(codesOf(plain.load())), true) };
    const renumbering = this.#renumberings.get(levels) ?? new Renumbering(levels);
    this.#renumberings.set(levels, renumbering);
    const pick = (): Kernel => kernel().pickStored(piece.stored, piece.nullCount > 0, rows);
    if (!renumbering.isComplete) renumbering.enter(pick().unmet(renumbering.map, renumbering.firstUnmet), codesOf);
    return {
      ...plain,
      codes: () => pick().codes(renumbering.isNeeded ? renumbering.map : undefined, renumbering.limit),
    };
  }
}

/** The codes in the new dictionary of the levels of a stored one. */
class Renumbering {
  /** By level plus one, so that null needs no branch. */
  readonly map: Int32Array;
  firstUnmet = 0;
  /** All codes are below it. */
  limit = 0;
  /** Whether some level's code differs from it. */
  isNeeded = false;

  constructor(readonly levels: Strings) {
    this.map = new Int32Array(levels.length + 1).fill(UNMET);
    this.map[0] = NULL_CODE;
  }

  get isComplete(): boolean {
    return this.firstUnmet === this.levels.length;
  }

  enter(unmet: Int32Array, codesOf: CodesOf): void {
    const { map, levels } = this;
    const codes = codesOf({ type: "string", values: unmet, levels });
    for (let at = 0; at < unmet.length; at++) {
      map[unmet[at] + 1] = codes[at];
      if (codes[at] !== unmet[at]) this.isNeeded = true;
      if (codes[at] >= this.limit) this.limit = codes[at] + 1;
    }
    const next = map.indexOf(UNMET, this.firstUnmet);
    this.firstUnmet = next < 0 ? levels.length : next - 1;
  }
}

function hasValues(piece: StoredPiece, rows: Selection): boolean {
  return rows.count > piece.nullCount || (piece.nullCount < piece.length && !isAllNull(selected(piece, rows)));
}

function selected(piece: StoredPiece, rows: Selection): TextVector {
  const levels = piece.dictionary();
  if (levels) {
    return { type: "string", values: kernel().pickStored(piece.stored, piece.nullCount > 0, rows).levels(), levels };
  }
  const whole = piece.load() as TextVector;
  return rows.kept ? { ...whole, values: kernel().pickFrom(whole.values, rows).levels() } : whole;
}

import { codeArrayFor } from "../building/spool.ts";
import { tableKernel } from "../kernel.ts";
import type { CodeArray, Piece } from "../reshape.ts";
import { type EncodedNode, NO_NULLS } from "./encode-packed.ts";

export interface CodedPiece extends Piece {
  /** If its `codes` are its own, what each is in the column's dictionary, after null's place. */
  map?(): Int32Array | undefined;
  /** Writes its codes as 32-bit numbers at an address in the kernel's memory, which spares copying them there. */
  place?(to: number): void;
}

/** Encodes a column of codes batch after batch, straight from the narrow arrays in which they were kept. */
export class CodeEncoder {
  #next = 0;
  #left: CodeArray = new Int8Array();
  #map?: Int32Array;
  #codes?: Uint8Array;

  constructor(readonly pieces: readonly CodedPiece[], readonly levels: number) {}

  /** The first batch is the longest, and each is valid until the next. */
  next(length: number): EncodedNode {
    const { loops, rooms: [codeRoom, mapRoom, wideRoom, bitRoom] } = tableKernel();
    const wide = wideRoom.reserve(4 * length);
    for (let filled = 0; filled < length;) {
      const to = wideRoom.pointer + 4 * filled;
      const piece = this.#left.length === 0 ? this.pieces[this.#next++] : undefined;
      if (piece) this.#map = piece.map?.();
      const [map, last] = this.#map ? [mapRoom.copy(this.#map), this.#map.length - 1] : [0, 0];
      if (piece?.place && piece.length <= length - filled) {
        piece.place(to);
        if (map) loops.widen(to, 4, piece.length, map, last, to);
        filled += piece.length;
        continue;
      }
      if (piece) this.#left = piece.codes?.() ?? piece.load().values as Int32Array;
      const part = this.#left.subarray(0, length - filled);
      loops.widen(codeRoom.copy(part), part.BYTES_PER_ELEMENT, part.length, map, last, to);
      filled += part.length;
      this.#left = this.#left.subarray(part.length);
    }
    const width = codeArrayFor(this.levels).BYTES_PER_ELEMENT;
    const bits = bitRoom.reserve(length + 7 >> 3).subarray(0, length + 7 >> 3);
    const present = loops.moveNulls(wideRoom.pointer, length, width, bitRoom.pointer);
    const codes = (this.#codes ??= new Uint8Array(width * length)).subarray(0, width * length);
    codes.set(wide.subarray(0, codes.length));
    return { length, nullCount: length - present, buffers: [present === length ? NO_NULLS : bits.slice(), codes] };
  }
}

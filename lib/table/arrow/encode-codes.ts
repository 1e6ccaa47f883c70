import type { Scratch } from "../../base/wasm-scratch.ts";
import { codeArrayFor } from "../building/spool.ts";
import { tableKernel } from "../kernel.ts";
import type { CodeArray, Piece } from "../reshape.ts";
import type { BatchRoom } from "./batch-room.ts";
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

  constructor(readonly pieces: readonly CodedPiece[], readonly levels: number) {}

  next(length: number, room: BatchRoom): EncodedNode {
    const { loops, rooms: [codeRoom, mapRoom, batchRoom, bitRoom] } = tableKernel();
    const width = codeArrayFor(this.levels).BYTES_PER_ELEMENT;
    const codes = batchRoom.reserve(width * length).subarray(0, width * length);
    for (let filled = 0; filled < length;) {
      const { address, partWidth, count } = this.#nextPart(length - filled, codeRoom);
      const [map, last] = this.#map ? [mapRoom.copy(this.#map), this.#map.length - 1] : [0, 0];
      loops.recode(address, partWidth, count, map, last, codes.byteOffset + width * filled, width);
      filled += count;
    }
    const bits = bitRoom.reserve(length + 7 >> 3).subarray(0, length + 7 >> 3);
    const present = loops.moveNulls(codes.byteOffset, length, width, bits.byteOffset);
    const buffers = [present === length ? NO_NULLS : room.copy(bits), room.copy(codes)];
    return { length, nullCount: length - present, buffers };
  }

  /** Brings the next codes of one piece into the kernel's memory. */
  #nextPart(most: number, to: Scratch): { address: number; partWidth: number; count: number } {
    if (this.#left.length === 0) {
      const piece = this.pieces[this.#next++];
      this.#map = piece.map?.();
      if (piece.place && piece.length <= most) {
        const address = to.words(piece.length).byteOffset;
        piece.place(address);
        return { address, partWidth: 4, count: piece.length };
      }
      this.#left = piece.codes?.() ?? piece.load().values as Int32Array;
    }
    const part = this.#left.subarray(0, most);
    this.#left = this.#left.subarray(part.length);
    return { address: to.copy(part), partWidth: part.BYTES_PER_ELEMENT, count: part.length };
  }
}

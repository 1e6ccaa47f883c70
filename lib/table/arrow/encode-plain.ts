import type { ColumnType } from "../columns.ts";
import { concatenate, type Piece, sliceVector } from "../reshape.ts";
import type { TextVector, Vector } from "../vector.ts";
import type { BatchRoom } from "./batch-room.ts";
import { encodeColumn, encodeText } from "./encode.ts";
import type { EncodedNode } from "./encode-packed.ts";

/** Encodes a column that has no dictionary batch after batch, and loads each of its pieces once. */
export class PlainEncoder {
  #next = 0;
  #left?: Vector;

  constructor(readonly type: ColumnType, readonly pieces: readonly Piece[]) {}

  next(length: number, room: BatchRoom): EncodedNode[] {
    const parts: Vector[] = [];
    while (length > 0) {
      const cells = this.#left ?? this.pieces[this.#next++].load();
      const count = Math.min(cells.values.length, length);
      if (count > 0) parts.push(sliceVector(cells, 0, count));
      this.#left = count < cells.values.length ? sliceVector(cells, count, cells.values.length) : undefined;
      length -= count;
    }
    if (this.type === "string") return [encodeText(parts as TextVector[], room)];
    return encodeColumn(parts.length === 1 ? parts[0] : concatenate(this.type, parts), room);
  }
}

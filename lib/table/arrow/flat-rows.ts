import type { LocatedColumn, StoredColumn } from "./stored-column.ts";

/** Gives the memory for a buffer of so many bytes. */
export type Room = (size: number) => Uint8Array;

const ownRoom: Room = (size) => new Uint8Array(size);

/**
 * Reads only `length` rows of a column of a plain type that Quiver wrote. `first` is a multiple of 8. `room` is asked for
 * each buffer in turn.
 */
export function readFlatRows(column: LocatedColumn, first: number, length: number, room: Room = ownRoom): StoredColumn {
  const { field, dictionary, read } = column;
  const bits = (buffer: number): Uint8Array => read(buffer, first / 8, room(length + 7 >> 3));
  const items = (width: number, count: number): Uint8Array => read(1, width * first, room(width * count));
  const rest = { field, length, children: [], dictionary, validity: column.nullCount() > 0 ? bits(0) : undefined };
  if (field.layout === "bits") return { ...rest, buffers: [bits(1)] };
  if (field.dictionary || field.layout === "fixed") {
    return { ...rest, buffers: [items((field.dictionary ?? field).width, length)] };
  }
  const stored = items(field.width, length + 1);
  const offsets = new Int32Array(stored.buffer, stored.byteOffset, length + 1);
  const start = offsets[0];
  if (start > 0) { for (let at = 0; at <= length; at++) offsets[at] -= start; }
  return { ...rest, buffers: [stored, read(2, start, room(offsets[length]))] };
}

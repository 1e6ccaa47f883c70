/** The parts of a Parquet page, from a flat column as Quiver stores it. Parquet leaves out the cells that are null. */
import { isNullAt, type StoredColumn } from "../../table/arrow/stored-column.ts";
import { viewOf } from "../../table/strings.ts";
import { widthOf } from "../../table/types/shape.ts";

/** Which cells are present: one run of ones, or the validity bits as they are. */
export function definitionLevels({ length, validity }: StoredColumn): Uint8Array {
  const head = validity ? packedRunHead(length) : [...varint(2 * length), 1];
  const bits = validity?.subarray(0, Math.ceil(length / 8)) ?? new Uint8Array();
  const bytes = new Uint8Array(4 + head.length + bits.length);
  viewOf(bytes).setUint32(0, bytes.length - 4, true);
  bytes.set(head, 4);
  bytes.set(bits, 4 + head.length);
  return bytes;
}

/** Dictionary codes as one bit-packed run, which at a width of whole bytes is the codes as they are. */
export function indices(column: StoredColumn): Uint8Array[] {
  const { width } = column.field.dictionary!;
  const codes = presentCells(column, width);
  const count = codes.length / width;
  return [Uint8Array.of(8 * width, ...packedRunHead(count)), codes, new Uint8Array((-count & 7) * width)];
}

export function plainValues(column: StoredColumn): Uint8Array {
  const { shape } = column.field;
  if (shape.kind === "string") return presentStrings(column);
  return shape.kind === "bool" ? presentBits(column) : presentCells(column, widthOf(shape)!);
}

function presentCells(column: StoredColumn, width: number): Uint8Array {
  const { length, validity, buffers: [bytes] } = column;
  if (!validity) return bytes.subarray(0, length * width);
  const words = width === 8 ? 2 : 1;
  const Cells = width === 1 ? Uint8Array : width === 2 ? Uint16Array : Int32Array;
  const [from, to] = [
    new Cells(bytes.buffer as ArrayBuffer, bytes.byteOffset, length * words),
    new Cells(length * words),
  ];
  let count = 0;
  for (let row = 0; row < length; row++) {
    // A null is written too, and then written over, which needs no branch.
    to[count] = from[row * words];
    to[count + words - 1] = from[row * words + words - 1];
    count += words * (validity[row >> 3] >> (row & 7) & 1);
  }
  return new Uint8Array(to.buffer, 0, count * to.BYTES_PER_ELEMENT);
}

function presentBits(column: StoredColumn): Uint8Array {
  const { length, buffers: [bits] } = column;
  const to = new Uint8Array(Math.ceil(length / 8));
  for (let row = 0, count = 0; row < length; row++) {
    if (!isNullAt(column, row)) to[count >> 3] |= (bits[row >> 3] >> (row & 7) & 1) << (count++ & 7);
  }
  return to;
}

function presentStrings(column: StoredColumn): Uint8Array {
  const { length, buffers: [ends, text] } = column;
  if (length === 0) return new Uint8Array();
  const offsets = new Int32Array(ends.buffer, ends.byteOffset, length + 1);
  const bytes = new Uint8Array(4 * length + offsets[length]);
  const [from, to] = [viewOf(text), viewOf(bytes)];
  let size = 0;
  for (let row = 0; row < length; row++) {
    if (isNullAt(column, row)) continue;
    let at = offsets[row];
    const end = offsets[row + 1];
    to.setInt32(size, end - at, true);
    for (size += 4; at + 4 <= end; at += 4, size += 4) to.setInt32(size, from.getInt32(at, true), true);
    while (at < end) bytes[size++] = text[at++];
  }
  return bytes.subarray(0, size);
}

function packedRunHead(count: number): number[] {
  return varint(2 * Math.ceil(count / 8) + 1);
}

function varint(value: number): number[] {
  return value < 0x80 ? [value] : [value & 0x7f | 0x80, ...varint(value >>> 7)];
}

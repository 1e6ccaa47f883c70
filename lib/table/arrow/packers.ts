import { viewOf } from "../strings.ts";
import { ByteReader, type ByteWriter } from "../types/packing.ts";
import { integersIn, isNullAt, type StoredColumn } from "./stored-column.ts";

/** A view holds this many bytes itself. */
const INLINE_BYTES = 12;

/** Packs a row's value and returns true, or for a null writes nothing and returns false. */
export type Packer = (row: number, to: ByteWriter) => boolean;

/** Reads a column in any of Arrow's layouts. */
export function packerOf(column: StoredColumn): Packer {
  const pack = column.dictionary ? lookUp(column) : valuePacker(column);
  return column.validity ? (row, to) => !isNullAt(column, row) && pack(row, to) : pack;
}

function lookUp({ field, buffers, dictionary }: StoredColumn): Packer {
  const indices = integersIn(buffers[0], field.dictionary!);
  const parts = dictionary!.map((load) => load()).map((part) => ({ length: part.length, pack: packerOf(part) }));
  return (row, to) => {
    let index = indices[row];
    for (const { length, pack } of parts) {
      if (index < length) return pack(index, to);
      index -= length;
    }
    throw new Error("an index lies outside its dictionary");
  };
}

function valuePacker({ field, buffers, children, length }: StoredColumn): Packer {
  const { layout, width, convert } = field;
  const [first, second] = buffers;
  const inner = children.map(packerOf);
  const offsetsIn = (buffer: Uint8Array): ArrayLike<number> => integersIn(buffer, { width, signed: true });
  const items = (start: number, count: number, to: ByteWriter): true => {
    if (!(start >= 0 && count >= 0 && start + count <= children[0].length)) throw new Error("a list outruns its items");
    to.int32(count);
    for (let item = start; item < start + count; item++) packInner(inner[0], item, to);
    return true;
  };
  switch (layout) {
    case "null":
      return () => false;
    case "bits":
      return (row, to) => (to.byte(first[row >> 3] >> (row & 7) & 1), true);
    case "fixed": {
      if (first.length < length * width) throw new Error("a column is shorter than its rows");
      if (!convert) return (row, to) => (to.copy(first, row * width, (row + 1) * width), true);
      const from = new ByteReader(first);
      return (row, to) => (from.at = row * width, convert(from, to), true);
    }
    case "bytes": {
      const ends = offsetsIn(first);
      return (row, to) => packBytes(second, ends[row], ends[row + 1] - ends[row], to);
    }
    case "views": {
      const views = viewOf(first);
      return (row, to) => {
        const size = views.getInt32(16 * row, true);
        if (size <= INLINE_BYTES) return packBytes(first, 16 * row + 4, size, to);
        return packBytes(
          buffers[1 + views.getInt32(16 * row + 8, true)],
          views.getInt32(16 * row + 12, true),
          size,
          to,
        );
      };
    }
    case "list": {
      const ends = offsetsIn(first);
      return (row, to) => items(ends[row], ends[row + 1] - ends[row], to);
    }
    case "list-view": {
      const [starts, sizes] = [offsetsIn(first), offsetsIn(second)];
      return (row, to) => items(starts[row], sizes[row], to);
    }
    case "fixed-list":
      return (row, to) => items(row * width, width, to);
    case "struct":
      return (row, to) => {
        for (const pack of inner) packInner(pack, row, to);
        return true;
      };
    case "sparse-union":
    case "dense-union": {
      const places = second && offsetsIn(second);
      return (row, to) => {
        const child = field.typeIds!.indexOf(first[row]);
        to.byte(child);
        packInner(inner[child], places?.[row] ?? row, to);
        return true;
      };
    }
    case "runs": {
      const ends = integersIn(children[0].buffers[0], { width: children[0].field.width, signed: true });
      let run = 0;
      return (row, to) => {
        while (run > 0 && ends[run - 1] > row) run--;
        while (ends[run] <= row) run++;
        return inner[1](run, to);
      };
    }
  }
}

function packInner(pack: Packer, row: number, to: ByteWriter): void {
  const flag = to.reserve(1);
  if (pack(row, to)) to.view.setUint8(flag, 1);
}

function packBytes(bytes: Uint8Array, start: number, size: number, to: ByteWriter): true {
  if (!(start >= 0 && size >= 0 && start + size <= bytes.length)) throw new Error("a value outruns its buffer");
  to.int32(size);
  to.copy(bytes, start, start + size);
  return true;
}

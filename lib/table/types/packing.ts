/**
 * A packed value is one run of bytes, whatever its shape, so that a column of them is sliced, reordered and spooled
 * just as text is. A value of fixed width has Arrow's own bytes. Text and binary have a 32-bit length first, and a list
 * or map its count. A union has the number of its field. Each value inside another starts with a byte that is 0 if
 * it is null. This form is never stored.
 */
import { QuiverError } from "../../base/errors.ts";
import { decodeUtf8, viewOf } from "../strings.ts";
import { entryOf, type Shape, widthOf } from "./shape.ts";

/**
 * A value exactly as Arrow means it. Whole numbers, decimals without their point, and counts of days or ticks are all
 * bigints. A struct is its fields in order, a map its entries, a union `[field, value]`, an interval `[months, days, ns]`.
 */
export type Exact = null | boolean | number | bigint | string | Uint8Array | readonly Exact[];

const MAX_BYTES = 2 ** 31 - 1;
const encoder = new TextEncoder();

export class ByteWriter {
  length = 0;
  view: DataView = new DataView(new ArrayBuffer(64));
  #bytes: Uint8Array = new Uint8Array(this.view.buffer);

  /** Adds zeros, and returns where they start. `view` may be another afterwards. */
  reserve(size: number): number {
    const start = this.length;
    if ((this.length += size) > this.#bytes.length) this.#grow();
    return start;
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.#bytes[at] = value;
  }

  int32(value: number): void {
    const at = this.reserve(4);
    this.view.setInt32(at, value, true);
  }

  /** In two's complement. */
  integer(value: bigint, width: number): void {
    const start = this.reserve(width);
    let at = 0;
    for (; at + 8 <= width; at += 8, value >>= 64n) this.view.setBigInt64(start + at, value, true);
    for (; at < width; at++, value >>= 8n) this.#bytes[start + at] = Number(value & 0xffn);
  }

  copy(source: Uint8Array, start: number = 0, end: number = source.length): void {
    let to = this.reserve(end - start);
    const bytes = this.#bytes;
    if (end - start > 64) bytes.set(source.subarray(start, end), to);
    else while (start < end) bytes[to++] = source[start++];
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.length);
  }

  #grow(): void {
    if (this.length > MAX_BYTES) {
      throw new QuiverError("A column holds over 2 GB in the rows taken at once. Keep large objects in files instead.");
    }
    const bytes = new Uint8Array(Math.min(2 * this.length, MAX_BYTES));
    bytes.set(this.#bytes);
    [this.#bytes, this.view] = [bytes, viewOf(bytes)];
  }
}

export class ByteReader {
  readonly view: DataView;

  constructor(readonly bytes: Uint8Array, public at: number = 0) {
    this.view = viewOf(bytes);
  }

  /** Moves on, and returns where it was. */
  skip(size: number): number {
    return (this.at += size) - size;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  int32(): number {
    return this.view.getInt32(this.skip(4), true);
  }

  take(size: number): Uint8Array {
    return this.bytes.subarray(this.at, this.at += size);
  }

  integer(width: number, signed = true): bigint {
    const start = this.skip(width);
    let value = 0n;
    if (width >= 8) {
      for (let at = width - 8; at >= 0; at -= 8) value = value << 64n | this.view.getBigUint64(start + at, true);
    } else for (let at = width - 1; at >= 0; at--) value = value << 8n | BigInt(this.bytes[start + at]);
    return signed ? BigInt.asIntN(8 * width, value) : value;
  }
}

export function unpack(shape: Shape, from: ByteReader): Exact {
  const inner = (shape: Shape): Exact => from.byte() ? unpack(shape, from) : null;
  switch (shape.kind) {
    case "null":
      return null;
    case "bool":
      return from.byte() === 1;
    case "string":
      return decodeUtf8(from.take(from.int32()));
    case "binary":
    case "uuid":
      return from.take(widthOf(shape) ?? from.int32());
    case "float":
      return from.view[`getFloat${shape.bits as 16 | 32 | 64}`](from.skip(shape.bits / 8), true);
    case "interval":
      return [from.integer(4), from.integer(4), from.integer(8)];
    case "list":
    case "map": {
      const item = shape.kind === "map" ? entryOf(shape) : shape.item;
      return Array.from({ length: from.int32() }, () => inner(item));
    }
    case "struct":
      return shape.fields.map((field) => inner(field.shape));
    case "union": {
      const field = from.byte();
      return [field, inner(shape.fields[field].shape)];
    }
    case "extension":
      return unpack(shape.storage, from);
    default:
      return from.integer(widthOf(shape)!, shape.kind !== "int" || shape.signed);
  }
}

/** The value must be of the shape, and not null. */
export function pack(shape: Shape, value: Exact, to: ByteWriter): void {
  const parts = value as readonly Exact[];
  const inner = (shape: Shape, part: Exact): void => {
    to.byte(part === null ? 0 : 1);
    if (part !== null) pack(shape, part, to);
  };
  switch (shape.kind) {
    case "bool":
      return to.byte(Number(value));
    case "string":
    case "binary":
    case "uuid": {
      const bytes = typeof value === "string" ? encoder.encode(value) : value as Uint8Array;
      if (widthOf(shape) === undefined) to.int32(bytes.length);
      return to.copy(bytes);
    }
    case "float": {
      const at = to.reserve(shape.bits / 8);
      return to.view[`setFloat${shape.bits as 16 | 32 | 64}`](at, value as number, true);
    }
    case "interval":
      return parts.forEach((part, at) => to.integer(part as bigint, at < 2 ? 4 : 8));
    case "list":
    case "map": {
      const item = shape.kind === "map" ? entryOf(shape) : shape.item;
      to.int32(parts.length);
      return parts.forEach((part) => inner(item, part));
    }
    case "struct":
      return shape.fields.forEach((field, at) => inner(field.shape, parts[at]));
    case "union":
      to.byte(parts[0] as number);
      return inner(shape.fields[parts[0] as number].shape, parts[1]);
    case "extension":
      return pack(shape.storage, value, to);
    default:
      return to.integer(value as bigint, widthOf(shape)!);
  }
}

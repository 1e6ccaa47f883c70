/** Thrift's compact protocol, in which Parquet writes its footer. Fields keep their types, so all is written back as it was. */
import { type ByteReader, ByteWriter } from "../types/packing.ts";

export const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT] = [
  1,
  2,
  3,
  4,
  5,
  6,
  7,
  8,
  9,
  10,
  11,
  12,
];

/** By field number. */
export type Struct = Map<number, Tagged>;

export interface Tagged {
  readonly type: number;
  readonly value: bigint | Uint8Array | Struct | List | undefined;
}

interface List {
  readonly type: number;
  readonly items: Tagged["value"][];
}

export function readStruct(from: ByteReader): Struct {
  const struct: Struct = new Map();
  for (let id = 0, head = byteOf(from); head !== 0; head = byteOf(from)) {
    const type = head & 15;
    id = head >> 4 ? id + (head >> 4) : Number(readValue(I16, from));
    struct.set(id, { type, value: type <= FALSE ? undefined : readValue(type, from) });
  }
  return struct;
}

function readValue(type: number, from: ByteReader): Tagged["value"] {
  if (type <= BYTE) return from.take(1);
  if (type === DOUBLE) return from.take(8);
  if (type === BINARY) return from.take(Number(readVarint(from)));
  if (type === STRUCT) return readStruct(from);
  if (type === LIST || type === SET) {
    const head = byteOf(from);
    const length = head >> 4 === 15 ? Number(readVarint(from)) : head >> 4;
    if (length > from.bytes.length) throw new Error("its footer is not valid");
    return { type: head & 15, items: Array.from({ length }, () => readValue(head & 15, from)) };
  }
  if (type >= MAP) throw new Error("its footer is not valid");
  const zigzag = readVarint(from);
  return zigzag >> 1n ^ -(zigzag & 1n);
}

function readVarint(from: ByteReader): bigint {
  let value = 0n;
  for (let shift = 0n, byte = 0x80; byte >= 0x80; shift += 7n) value |= BigInt((byte = byteOf(from)) & 0x7f) << shift;
  return value;
}

function byteOf(from: ByteReader): number {
  if (from.at >= from.bytes.length) throw new Error("its footer ends too early");
  return from.byte();
}

export function writeStruct(struct: Struct, to: ByteWriter = new ByteWriter()): ByteWriter {
  for (const [id, { type, value }] of [...struct].sort(([a], [b]) => a - b)) {
    // The long form of a field's head, which is always allowed.
    to.byte(type);
    writeValue(I16, BigInt(id), to);
    if (type > FALSE) writeValue(type, value, to);
  }
  to.byte(0);
  return to;
}

function writeValue(type: number, value: Tagged["value"], to: ByteWriter): void {
  if (typeof value === "bigint") return writeVarint(value << 1n ^ value >> 63n, to);
  if (value instanceof Map) return void writeStruct(value, to);
  if (value instanceof Uint8Array) {
    if (type === BINARY) writeVarint(BigInt(value.length), to);
    return to.copy(value);
  }
  const { items, type: itemType } = value!;
  to.byte(Math.min(items.length, 15) << 4 | itemType);
  if (items.length >= 15) writeVarint(BigInt(items.length), to);
  for (const item of items) writeValue(itemType, item, to);
}

function writeVarint(value: bigint, to: ByteWriter): void {
  for (; value >= 0x80n; value >>= 7n) to.byte(Number(value & 0x7fn) | 0x80);
  to.byte(Number(value));
}

export function numberAt(struct: Struct, id: number): number | undefined {
  const value = struct.get(id)?.value;
  return typeof value === "bigint" ? Number(value) : undefined;
}

export function textAt(struct: Struct, id: number): string {
  return new TextDecoder().decode(struct.get(id)?.value as Uint8Array | undefined);
}

export function structAt(struct: Struct, id: number): Struct | undefined {
  return struct.get(id)?.value as Struct | undefined;
}

export function structsAt(struct: Struct, id: number): Struct[] {
  return ((struct.get(id)?.value as List | undefined)?.items ?? []) as Struct[];
}

export function int32(value: number): Tagged {
  return { type: I32, value: BigInt(value) };
}

export function int64(value: number): Tagged {
  return { type: I64, value: BigInt(value) };
}

export function listOf(items: Struct[]): Tagged {
  return { type: LIST, value: { type: STRUCT, items } };
}

import type { DataType } from "apache-arrow";
import type { ColumnType } from "../columns.ts";
import { levelPerRow } from "../reshape.ts";
import { codeArrayFor } from "../spool.ts";
import type { Strings } from "../strings.ts";
import { DAY_MS, type NumberVector, type Vector } from "../vector.ts";
import { arrow } from "./library.ts";

/** One column of one record batch, ready to write. Null cells hold zeros, so that equal data gives equal bytes. */
export interface EncodedColumn {
  readonly nullCount: number;
  readonly buffers: readonly ArrayBufferView[];
}

const NO_NULLS = new Uint8Array();

export function arrowTypeOf(type: ColumnType, id: number, dictionary?: Strings): DataType {
  const { Bool, DateDay, Dictionary, Float32, Float64, Int8, Int16, Int32, Int64, TimestampMillisecond, Utf8 } =
    arrow();
  if (dictionary) {
    const width = codeArrayFor(dictionary.length).BYTES_PER_ELEMENT;
    return new Dictionary(new Utf8(), width === 1 ? new Int8() : width === 2 ? new Int16() : new Int32(), id);
  }
  const types = {
    string: Utf8,
    bool: Bool,
    int32: Int32,
    int64: Int64,
    float32: Float32,
    float64: Float64,
    date: DateDay,
    timestamp: TimestampMillisecond,
  };
  return new types[type]();
}

export function encodeDictionary({ offsets, bytes }: Strings): EncodedColumn {
  return { nullCount: 0, buffers: [NO_NULLS, offsets, bytes] };
}

/** With a `dictionary`, the vector's values must be codes in it. */
export function encodeColumn(vector: Vector, dictionary?: Strings): EncodedColumn {
  const { length } = vector.values;
  const validity = new Uint8Array(length + 7 >> 3);
  const encoded = (present: number, ...buffers: ArrayBufferView[]): EncodedColumn => (
    { nullCount: length - present, buffers: [present === length ? NO_NULLS : validity, ...buffers] }
  );
  if (vector.type === "int64") return encoded(packBits(vector.valid, validity), vector.values);
  if (vector.type !== "string") {
    const values = new Float64Array(length);
    return encoded(copyNumbers(vector.values, values, validity), encodeNumbers(vector.type, values));
  }
  if (dictionary) {
    const codes = new (codeArrayFor(dictionary.length))(length);
    return encoded(copyCodes(vector.values, codes, validity), codes);
  }
  const { offsets, bytes } = levelPerRow([vector]).levels;
  return encoded(copyCodes(vector.values, new Int8Array(length), validity), offsets, bytes);
}

// Each loop has a function of its own, which V8 optimises once. They set `bits` and return how many they set.

function packBits(flags: ArrayLike<number>, bits: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < flags.length; row++) {
    bits[row >> 3] |= flags[row] << (row & 7);
    count += flags[row];
  }
  return count;
}

function copyCodes(from: Int32Array, to: Int8Array | Int16Array | Int32Array, bits: Uint8Array): number {
  let count = 0;
  for (let row = 0, byte = 0; row < from.length; row++) {
    // Only null is negative.
    const mask = ~from[row] >> 31;
    to[row] = from[row] & mask;
    bits[row >> 3] = byte = (row & 7 ? byte : 0) | (mask & 1) << (row & 7);
    count += mask & 1;
  }
  return count;
}

function copyNumbers(from: Float64Array, to: Float64Array, bits: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < from.length; row++) {
    if (Number.isNaN(from[row])) continue;
    to[row] = from[row];
    bits[row >> 3] |= 1 << (row & 7);
    count++;
  }
  return count;
}

function encodeNumbers(type: NumberVector["type"], values: Float64Array): ArrayBufferView {
  switch (type) {
    case "float64":
      return values;
    case "float32":
      return new Float32Array(values);
    case "int32":
      return new Int32Array(values);
    case "date":
      return new Int32Array(values.map((ms) => ms / DAY_MS));
    case "timestamp": {
      // Two words a value, since a bigint for each is slow.
      const words = new Int32Array(values.length * 2);
      for (let row = 0; row < values.length; row++) {
        words[2 * row] = values[row];
        words[2 * row + 1] = Math.floor(values[row] / 2 ** 32);
      }
      return words;
    }
    case "bool": {
      const bits = new Uint8Array(values.length + 7 >> 3);
      packBits(values, bits);
      return bits;
    }
  }
}

import { levelPerRow } from "../reshape.ts";
import { codeArrayFor } from "../spool.ts";
import type { Strings } from "../strings.ts";
import { DAY_MS, isPacked, type NumberVector, type PackedVector, type Vector } from "../vector.ts";
import { type EncodedNode, encodePacked, NO_NULLS } from "./encode-packed.ts";

export function encodeDictionary({ offsets, bytes, length }: Strings): EncodedNode {
  return { length, nullCount: 0, buffers: [NO_NULLS, offsets, bytes] };
}

/** With a `dictionary`, the vector's values must be codes in it. */
export function encodeColumn(vector: Vector, dictionary?: Strings): EncodedNode[] {
  return isPacked(vector) ? encodePacked(vector) : [encodePlain(vector, dictionary)];
}

function encodePlain(vector: Exclude<Vector, PackedVector>, dictionary?: Strings): EncodedNode {
  const { length } = vector.values;
  const validity = new Uint8Array(length + 7 >> 3);
  const encoded = (present: number, ...buffers: ArrayBufferView[]): EncodedNode => (
    { length, nullCount: length - present, buffers: [present === length ? NO_NULLS : validity, ...buffers] }
  );
  if (vector.type === "int64") return encoded(packBits(vector.valid, validity), vector.values);
  if (vector.type !== "string") {
    const values = new Float64Array(length);
    const present = copyNumbers(vector.values, values, validity) + (vector.nans ? packBits(vector.nans, validity) : 0);
    vector.nans?.forEach((isNaN, row) => isNaN && (values[row] = NaN));
    return encoded(present, encodeNumbers(vector.type, values));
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

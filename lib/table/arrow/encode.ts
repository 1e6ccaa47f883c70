import { levelPerRow } from "../reshape.ts";
import type { Strings } from "../strings.ts";
import { DAY_MS, isPacked, type NumberVector, type PackedVector, type Vector } from "../vector.ts";
import { type EncodedNode, encodePacked, NO_NULLS } from "./encode-packed.ts";

export function encodeDictionary({ offsets, bytes, length }: Strings): EncodedNode {
  return { length, nullCount: 0, buffers: [NO_NULLS, offsets, bytes] };
}

export function encodeColumn(vector: Vector): EncodedNode[] {
  return isPacked(vector) ? encodePacked(vector) : [encodePlain(vector)];
}

function encodePlain(vector: Exclude<Vector, PackedVector>): EncodedNode {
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
  const { offsets, bytes } = levelPerRow([vector]).levels;
  return encoded(markCodes(vector.values, validity), offsets, bytes);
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

function markCodes(codes: Int32Array, bits: Uint8Array): number {
  let count = 0;
  for (let row = 0, byte = 0; row < codes.length; row++) {
    // Only null is negative.
    const isPresent = ~codes[row] >>> 31;
    bits[row >> 3] = byte = (row & 7 ? byte : 0) | isPresent << (row & 7);
    count += isPresent;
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
    case "date": {
      const days = new Int32Array(values.length);
      for (let row = 0; row < values.length; row++) days[row] = values[row] / DAY_MS;
      return days;
    }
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

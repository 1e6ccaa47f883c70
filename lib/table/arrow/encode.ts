import { copyLevels } from "../reshape.ts";
import { checkTextSize, type Strings } from "../strings.ts";
import { DAY_MS, isPacked, type NumberVector, type PackedVector, type TextVector, type Vector } from "../vector.ts";
import type { BatchRoom } from "./batch-room.ts";
import { type EncodedNode, encodePacked, NO_NULLS } from "./encode-packed.ts";

export function encodeDictionary({ offsets, bytes, length }: Strings): EncodedNode {
  return { length, nullCount: 0, buffers: [NO_NULLS, offsets, bytes] };
}

export function encodeColumn(vector: Vector, room: BatchRoom): EncodedNode[] {
  if (isPacked(vector)) return encodePacked(vector);
  return [vector.type === "string" ? encodeText([vector], room) : encodePlain(vector, room)];
}

/** Consecutive parts of a column as plain strings. */
export function encodeText(parts: readonly TextVector[], room: BatchRoom): EncodedNode {
  const length = parts.reduce((sum, { values }) => sum + values.length, 0);
  const [validity, offsets] = [room.take(Uint8Array, length + 7 >> 3), room.take(Int32Array, length + 1)];
  // Without a level there are only nulls.
  if (parts.every(({ levels }) => levels.length === 0)) {
    return { length, nullCount: length, buffers: [validity, offsets, new Uint8Array()] };
  }
  let [row, present] = [0, 0];
  for (const part of parts) {
    present += markTexts(part, row, offsets, validity);
    row += part.values.length;
  }
  const bytes = room.take(Uint8Array, offsets[length]);
  parts.reduce((at, part) => copyLevels(part, bytes, at), 0);
  return { length, nullCount: length - present, buffers: [present === length ? NO_NULLS : validity, offsets, bytes] };
}

function encodePlain(vector: Exclude<Vector, PackedVector | TextVector>, room: BatchRoom): EncodedNode {
  const { length } = vector.values;
  const validity = room.take(Uint8Array, length + 7 >> 3);
  const encoded = (present: number, ...buffers: ArrayBufferView[]): EncodedNode => (
    { length, nullCount: length - present, buffers: [present === length ? NO_NULLS : validity, ...buffers] }
  );
  if (vector.type === "int64") return encoded(packBits(vector.valid, validity), vector.values);
  if (!vector.values.includes(NaN)) return encoded(length, encodeNumbers(vector.type, vector.values, room));
  const values = room.take(Float64Array, length);
  const present = copyNumbers(vector.values, values, validity) + (vector.nans ? packBits(vector.nans, validity) : 0);
  vector.nans?.forEach((isNaN, row) => isNaN && (values[row] = NaN));
  return encoded(present, encodeNumbers(vector.type, values, room));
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

/** Also notes where each text ends. The part begins at `row`. */
function markTexts(
  { values, levels: { offsets } }: TextVector,
  row: number,
  ends: Int32Array,
  bits: Uint8Array,
): number {
  let count = 0;
  let end = ends[row];
  for (let at = 0, byte = bits[row >> 3]; at < values.length; at++, row++) {
    const level = values[at];
    // Only null is negative.
    const isPresent = ~level >>> 31;
    if (isPresent) end += offsets[level + 1] - offsets[level];
    ends[row + 1] = end;
    bits[row >> 3] = byte = (row & 7 ? byte : 0) | isPresent << (row & 7);
    count += isPresent;
  }
  checkTextSize(end);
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

function encodeNumbers(type: NumberVector["type"], values: Float64Array, room: BatchRoom): ArrayBufferView {
  switch (type) {
    case "float64":
      return values;
    case "float32":
      return new Float32Array(values);
    case "int32":
      return new Int32Array(values);
    case "date":
      return asDays(values, room.take(Int32Array, values.length));
    case "timestamp":
      return asWordPairs(values, room.take(Int32Array, values.length * 2));
    case "bool": {
      const bits = new Uint8Array(values.length + 7 >> 3);
      packBits(values, bits);
      return bits;
    }
  }
}

function asDays(times: Float64Array, days: Int32Array): Int32Array {
  for (let row = 0; row < times.length; row++) days[row] = times[row] / DAY_MS;
  return days;
}

/** A bigint for each value would be slow. */
function asWordPairs(times: Float64Array, words: Int32Array): Int32Array {
  for (let row = 0; row < times.length; row++) {
    words[2 * row] = times[row];
    words[2 * row + 1] = Math.floor(times[row] / 2 ** 32);
  }
  return words;
}

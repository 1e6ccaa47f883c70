import { columnOf } from "../cast/packed.ts";
import { isPlain } from "../columns.ts";
import { rowNumbers } from "../row-numbers.ts";
import { Strings, StringsBuilder, viewOf } from "../strings.ts";
import { typeFor } from "../types/names.ts";
import { ByteReader, unpack } from "../types/packing.ts";
import { DAY_MS, NULL_CODE, type NumberVector, packedVector, type Vector } from "../vector.ts";
import { packerOf } from "./packers.ts";
import { type Dictionary, integersIn, type StoredColumn } from "./stored-column.ts";

const MOST_TEXT_BYTES = 2 ** 31 - 1;

/** Batches that share a dictionary share its levels. */
const knownLevels = new WeakMap<Dictionary, Strings>();

/** The rows from `start` to `end`. `isOurs` tells that they are a whole batch of a file that Quiver wrote. */
export function decodeColumn(column: StoredColumn, start: number, end: number, isOurs = false): Vector {
  return decodeDirectly(column, start, end, isOurs) ?? decodeByRow(column, start, end);
}

/** The fast path, for the layouts that vectors have themselves. */
function decodeDirectly(column: StoredColumn, start: number, end: number, isOurs: boolean): Vector | undefined {
  const { field: { shape, layout, convert, width }, buffers: [first], dictionary } = column;
  const type = typeFor(shape);
  const forEachNull = (visit: (row: number) => unknown): void => {
    if (column.validity) visitNulls(column.validity, start, end, visit);
  };
  if (type === "string" && layout === "bytes") {
    const levels = dictionary
      ? levelsOf(dictionary, isOurs)
      : isOurs
      ? ownStrings(column)
      : stringsIn(column, start, end);
    if (!levels) return undefined;
    const values = dictionary
      ? new Int32Array(within(integersIn(first, column.field.dictionary!), start, end))
      : rowNumbers(end - start).slice();
    if (column.validity) setNullCodes(column.validity, start, values);
    if (dictionary && !isOurs && values.some((code) => code >= levels.length)) return undefined;
    return { type, values, levels };
  }
  if (!isPlain(type) && shape.kind === "timestamp" && layout === "fixed" && width === 8 && !dictionary && !convert) {
    if (first.length < end * width) throw new Error("a column is shorter than its rows");
    // A packed time is its stored bytes.
    const [values, offsets] = [rowNumbers(end - start).slice(), rowNumbers(end - start + 1).map((row) => row * width)];
    if (column.validity) setNullCodes(column.validity, start, values);
    return { type, values, levels: new Strings(first.subarray(start * width, end * width), offsets) };
  }
  if (!isPlain(type) || type === "string" || dictionary || convert || (layout !== "fixed" && layout !== "bits")) return;
  if (first.length < end * width) throw new Error("a column is shorter than its rows");
  if (type === "int64") {
    const values = width === 8
      ? new BigInt64Array(first.buffer, 8 * start, end - start)
      : BigInt64Array.from(new Uint32Array(first.buffer, 4 * start, end - start), BigInt);
    const valid = new Uint8Array(end - start).fill(1);
    forEachNull((row) => (valid[row] = 0, values[row] = 0n));
    return { type, values, valid };
  }
  const values = decodeNumbers(type, column, start, end);
  const nans = shape.kind === "float" && values.includes(NaN)
    ? Uint8Array.from(values, (x) => +Number.isNaN(x))
    : undefined;
  forEachNull((row) => (values[row] = NaN, nans?.fill(0, row, row + 1)));
  return { type, values, nans };
}

function visitNulls(validity: Uint8Array, start: number, end: number, visit: (row: number) => unknown): void {
  for (let row = start; row < end; row++) {
    if (validity[row >> 3] === 0xff) row |= 7;
    else if ((validity[row >> 3] >> (row & 7) & 1) === 0) visit(row - start);
  }
}

/** No branch depends on a single row, as text columns often have as many nulls as values. */
function setNullCodes(validity: Uint8Array, start: number, codes: Int32Array): void {
  for (let at = 0; at < codes.length; at++) {
    const row = start + at;
    const byte = validity[row >> 3];
    if (byte === 0xff) at += 7 - (row & 7);
    else codes[at] |= (byte >> (row & 7) & 1) - 1;
  }
}

function decodeByRow(column: StoredColumn, start: number, end: number): Vector {
  const { shape } = column.field;
  const type = typeFor(shape);
  const pack = packerOf(column);
  const packed = packedVector(isPlain(type) ? "binary" : type, end - start, (row, to) => pack(start + row, to));
  if (!isPlain(type)) return packed;
  const { values, levels: { bytes, offsets } } = packed;
  if (shape.kind === "string") {
    const [texts, source] = [new StringsBuilder(), viewOf(bytes)];
    // Each starts with its length.
    values.forEach((_, row) => texts.push(source, Math.min(offsets[row] + 4, offsets[row + 1]), offsets[row + 1]));
    return { type: "string", values, levels: texts.finish() };
  }
  const from = new ByteReader(bytes);
  return columnOf(type, Array.from(values, (code) => code === NULL_CODE ? null : unpack(shape, from)));
}

export function levelsOf(dictionary: Dictionary, isOurs: boolean): Strings | undefined {
  if (dictionary.length !== 1 || dictionary[0]().validity) return undefined;
  if (!knownLevels.has(dictionary)) {
    const levels = isOurs ? ownStrings(dictionary[0](), true) : stringsIn(dictionary[0](), 0, dictionary[0]().length);
    if (levels) knownLevels.set(dictionary, levels);
  }
  return knownLevels.get(dictionary);
}

/** Quiver stores text just as it keeps it in memory, and no text twice in a dictionary. */
function ownStrings({ length, buffers: [offsets, text] }: StoredColumn, distinct = false): Strings {
  return new Strings(text, new Int32Array(offsets.buffer, 0, length + 1), distinct);
}

function stringsIn({ field, buffers }: StoredColumn, start: number, end: number): Strings | undefined {
  if (start === end) return Strings.from([]);
  const [{ width }, [stored, text]] = [field, buffers];
  const ends = integersIn(stored.slice(start * width, (end + 1) * width), { width, signed: true });
  const [first, last] = [ends[0], ends[end - start]];
  if (!(first >= 0 && last <= text.length && last - first <= MOST_TEXT_BYTES)) return undefined;
  const offsets = new Int32Array(end - start + 1);
  for (let at = 1; at < offsets.length; at++) {
    if ((offsets[at] = ends[at] - first) < offsets[at - 1]) return undefined;
  }
  return new Strings(text.subarray(first, last), offsets);
}

function decodeNumbers(type: NumberVector["type"], column: StoredColumn, start: number, end: number): Float64Array {
  const { field: { shape, width }, buffers: [stored] } = column;
  const [buffer, length] = [stored.buffer as ArrayBuffer, end - start];
  if (type === "float64") return new Float64Array(buffer, 8 * start, length);
  if (type === "float32") {
    return new Float64Array(new (width === 4 ? Float32Array : Float16Array)(buffer, width * start, length));
  }
  if (type === "bool") {
    const values = new Float64Array(length);
    for (let row = start; row < end; row++) values[row - start] = stored[row >> 3] >> (row & 7) & 1;
    return values;
  }
  const signed = shape.kind !== "int" || shape.signed;
  const values = new Float64Array(integersIn(stored.slice(start * width, end * width), { width, signed }));
  if (type === "date") { for (let row = 0; row < length; row++) values[row] *= DAY_MS; }
  return values;
}

function within(numbers: ArrayLike<number>, start: number, end: number): ArrayLike<number> {
  if (numbers.length < end) throw new Error("a column is shorter than its rows");
  return (numbers as Int32Array).subarray(start, end);
}

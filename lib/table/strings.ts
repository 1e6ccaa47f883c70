import { QuiverError } from "../base/errors.ts";

const MAX_BYTES = 2 ** 31 - 1;
const LONGEST_JOINED_TEXT = 2 ** 28;
const BYTES_WORTH_A_CALL = 128;
const FEWEST_TO_DECODE_ALL = 100;
const MOST_TO_DECODE_ALL = 2 ** 17;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();

export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function checkTextSize(bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new QuiverError("A column holds over 2 GB of text, too much to take at once. Work through it in batches.");
}

/** Strings packed end to end as UTF-8, as Arrow keeps them. They are decoded only on demand. */
export class Strings {
  #decoded?: readonly string[];
  #asked = 0;

  constructor(
    readonly bytes: Uint8Array,
    /** String `i` spans from `offsets[i]` to `offsets[i + 1]`. */
    readonly offsets: Int32Array,
    /** Whether it is known that no string occurs twice. */
    readonly distinct = false,
  ) {}

  static from(texts: Iterable<string>): Strings {
    const builder = new StringsBuilder();
    for (const text of texts) builder.pushText(text);
    return builder.finish();
  }

  get length(): number {
    return this.offsets.length - 1;
  }

  at(index: number): string {
    if (this.#decoded) return this.#decoded[index];
    // Once many are asked for, decoding them all at once is cheaper.
    const isWorthAll = ++this.#asked === FEWEST_TO_DECODE_ALL + (this.length >> 4) && this.length <= MOST_TO_DECODE_ALL;
    if (isWorthAll && this.bytes.length < LONGEST_JOINED_TEXT) return this.toArray()[index];
    return this.#decode(index);
  }

  toArray(): readonly string[] {
    if (this.#decoded) return this.#decoded;
    const { bytes, offsets, length } = this;
    // Where every character is one byte, slicing one string is far faster than decoding each.
    const joined = bytes.length < LONGEST_JOINED_TEXT ? decodeUtf8(bytes) : "";
    const sliceable = joined.length === bytes.length;
    const texts = new Array<string>(length);
    for (let i = 0; i < length; i++) texts[i] = sliceable ? joined.slice(offsets[i], offsets[i + 1]) : this.#decode(i);
    return this.#decoded = texts;
  }

  #decode(index: number): string {
    return decodeUtf8(this.bytes.subarray(this.offsets[index], this.offsets[index + 1]));
  }
}

export class StringsBuilder {
  length = 0;
  #bytes: Uint8Array;
  #view: DataView;
  #offsets: Int32Array;

  /** It starts with room for so many strings and bytes. */
  constructor(count = 62, bytes = 0) {
    this.#view = viewOf(this.#bytes = new Uint8Array(Math.min(bytes + 256, MAX_BYTES)));
    this.#offsets = new Int32Array(count + 2);
  }

  get byteLength(): number {
    return this.#offsets[this.length];
  }

  /** Appends a copy of some bytes, and returns its index. */
  push(source: DataView, start: number, end: number): number {
    let to = this.#reserve(end - start);
    const view = this.#view;
    for (; start + 4 <= end; start += 4, to += 4) view.setInt32(to, source.getInt32(start, true), true);
    for (; start < end; start++, to++) view.setUint8(to, source.getUint8(start));
    this.#offsets[++this.length] = to;
    return this.length - 1;
  }

  /** Appends the strings from `first` up to `end`. */
  pushRun({ bytes, offsets }: Strings, first: number, end: number): void {
    if (first === end) return;
    const start = offsets[first], size = offsets[end] - start;
    const to = this.#reserve(size, end - first);
    const [own, ends] = [this.#bytes, this.#offsets];
    if (size > BYTES_WORTH_A_CALL) own.set(bytes.subarray(start, start + size), to);
    else for (let at = 0; at < size; at++) own[to + at] = bytes[start + at];
    let index = this.length;
    while (first < end) ends[++index] = offsets[++first] + to - start;
    this.length = index;
  }

  pushText(text: string): number {
    const start = this.#reserve(text.length * 3);
    let size = 0;
    while (size < text.length && text.charCodeAt(size) < 0x80) this.#bytes[start + size] = text.charCodeAt(size++);
    if (size < text.length) size = encoder.encodeInto(text, this.#bytes.subarray(start)).written;
    this.#offsets[++this.length] = start + size;
    return this.length - 1;
  }

  /** Whether string `index` begins with the whole four-byte words among these bytes. */
  hasWords(index: number, source: DataView, start: number, end: number): boolean {
    const view = this.#view;
    for (let at = this.#offsets[index]; start + 4 <= end; start += 4, at += 4) {
      if (view.getInt32(at, true) !== source.getInt32(start, true)) return false;
    }
    return true;
  }

  finish(distinct = false): Strings {
    return new Strings(this.#bytes.subarray(0, this.byteLength), this.#offsets.subarray(0, this.length + 1), distinct);
  }

  /** Makes room for more strings, and returns where they start. */
  #reserve(size: number, count = 1): number {
    const used = this.#offsets[this.length];
    if (this.length + count >= this.#offsets.length || used + size > this.#bytes.length) this.#grow(used + size, count);
    return used;
  }

  #grow(needed: number, count: number): void {
    checkTextSize(needed);
    if (this.length + count >= this.#offsets.length) {
      const offsets = new Int32Array(2 * (this.length + count));
      offsets.set(this.#offsets);
      this.#offsets = offsets;
    }
    if (needed > this.#bytes.length) {
      const bytes = new Uint8Array(Math.min(needed * 2, MAX_BYTES));
      bytes.set(this.#bytes);
      this.#bytes = bytes;
      this.#view = viewOf(bytes);
    }
  }
}

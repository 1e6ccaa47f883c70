import { textOf } from "../bytes.ts";
import { type MessageColumn, shortText } from "./column.ts";
import { type FieldPlaces, UNWANTED } from "./fields.ts";

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN, CLOSE, SPACE] = [0x22, 0x5c, 0x2c, 0x3a, 0x7b, 0x7d, 0x20];
const [MINUS, ZERO, NINE] = [0x2d, 0x30, 0x39];
const GIVE_UP = -1;
const MOST_NAMES = 10_000;
const EXACT_DIGITS = 15;
const LITERAL = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)$/;

/** A member's name as senders write it. They keep to one order, so the name that came after it last time is tried first. */
interface Name {
  /** From the opening quote to the closing one, in overlapping words of four bytes where it is that long. */
  readonly words: Int32Array;
  readonly length: number;
  readonly place: number;
  next?: Name;
  otherNext?: Name;
}

/**
 * Reads the wanted members of a flat JSON object from its bytes into columns, and checks the others without building
 * them. It is only a short cut: at anything nested, repeated or invalid it gives up, and `JSON.parse` decides.
 */
export class JsonScanner {
  readonly #places: FieldPlaces;
  readonly #columns: readonly MessageColumn[];
  readonly #names = new Map<string, Name>();
  readonly #start: Name = nameOf(new Uint8Array(), UNWANTED);
  /** For each column, the last message that filled it. */
  readonly #filledBy: Float64Array;
  #message = 0;
  #view: DataView = new DataView(new ArrayBuffer(0));

  constructor(places: FieldPlaces, columns: readonly MessageColumn[]) {
    this.#columns = columns;
    this.#places = places;
    this.#filledBy = new Float64Array(places.names.length);
  }

  /** False if it gave up or found no feature. The row may then be partly filled. */
  scan(bytes: Uint8Array, row: number): boolean {
    let at = afterSpace(bytes, 0);
    if (bytes[at] !== OPEN) return false;
    if (this.#view.buffer !== bytes.buffer) this.#view = new DataView(bytes.buffer);
    const view = this.#view;
    const base = bytes.byteOffset;
    const filledBy = this.#filledBy;
    const message = ++this.#message;
    let hasFeature = false;
    let previous = this.#start;
    do {
      at = afterSpace(bytes, at + 1);
      let name = previous.next;
      if (!name || !isAt(name, view, base + at, bytes.length - at)) name = this.#otherName(previous, bytes, at);
      if (!name) return false;
      at = afterSpace(bytes, at + name.length);
      if (bytes[at] !== COLON) return false;
      at = afterSpace(bytes, at + 1);
      const { place } = previous = name;
      if (place !== UNWANTED) {
        if (filledBy[place] === message) return false;
        filledBy[place] = message;
        hasFeature ||= place < this.#places.features;
      }
      at = bytes[at] === QUOTE ? this.#string(bytes, at + 1, place, row) : this.#literal(bytes, at, place, row);
      if (at === GIVE_UP) return false;
      at = afterSpace(bytes, at);
    } while (bytes[at] === COMMA);
    return hasFeature && bytes[at] === CLOSE && afterSpace(bytes, at + 1) === bytes.length;
  }

  #otherName(previous: Name, bytes: Uint8Array, at: number): Name | undefined {
    let name = previous.otherNext;
    if (!name || !isAt(name, this.#view, bytes.byteOffset + at, bytes.length - at)) {
      const end = stringEnd(bytes, at + 1);
      const spelling = bytes[at] === QUOTE && end <= bytes.length ? shortText(bytes, at, end) : "";
      name = this.#names.get(spelling);
      if (name?.length !== end - at) {
        const text = parsedString(spelling);
        if (text === undefined || this.#names.size >= MOST_NAMES) return undefined;
        this.#names.set(spelling, name = nameOf(bytes.subarray(at, end), this.#places.of(text)));
      }
    }
    previous.otherNext = previous.next;
    return previous.next = name;
  }

  /** This and the next put a wanted value in its column, and return the place after it. */
  #string(bytes: Uint8Array, start: number, place: number, row: number): number {
    let low = 0;
    let high = 0;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        if (place === UNWANTED) return at + 1;
        // Ids do not repeat.
        if (place === this.#places.id) this.#columns[place].cells[row] = shortText(bytes, start, at);
        else this.#columns[place].setText(row, bytes, start, at, low, high);
        return at + 1;
      }
      if (byte < SPACE || byte === BACKSLASH) break;
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | byte;
    }
    const end = stringEnd(bytes, start);
    const text = parsedString(textOf(bytes.subarray(start - 1, end)));
    if (text === undefined) return GIVE_UP;
    if (place !== UNWANTED) this.#columns[place].cells[row] = text;
    return end;
  }

  #literal(bytes: Uint8Array, start: number, place: number, row: number): number {
    let at = bytes[start] === MINUS ? start + 1 : start;
    let whole = 0;
    const first = at;
    for (; at < bytes.length && bytes[at] >= ZERO && bytes[at] <= NINE; at++) whole = whole * 10 + (bytes[at] - ZERO);
    const digits = at - first;
    while (at < bytes.length && bytes[at] > SPACE && bytes[at] !== COMMA && bytes[at] !== CLOSE) at++;
    if (at === first + digits && digits <= EXACT_DIGITS && (digits === 1 || (digits > 1 && bytes[first] !== ZERO))) {
      if (place !== UNWANTED) this.#columns[place].cells[row] = first > start ? -whole : whole;
      return at;
    }
    const text = shortText(bytes, start, at);
    if (!LITERAL.test(text)) return GIVE_UP;
    if (place === UNWANTED) return at;
    const cell = digits > 0 ? Number(text) : text === "null" ? null : text === "true";
    const isRoundedId = digits > 0 && place === this.#places.id && !Number.isSafeInteger(cell);
    this.#columns[place].cells[row] = isRoundedId ? text : cell;
    return at;
  }
}

/** The place after the closing quote, which is past the end if there is none. */
function stringEnd(bytes: Uint8Array, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  return at + 1;
}

function parsedString(quoted: string): string | undefined {
  try {
    return JSON.parse(quoted);
  } catch {
    return undefined;
  }
}

function afterSpace(bytes: Uint8Array, at: number): number {
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte > SPACE || (byte !== SPACE && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) break;
  }
  return at;
}

function nameOf(quoted: Uint8Array, place: number): Name {
  const { length } = quoted;
  const view = new DataView(quoted.buffer, quoted.byteOffset, length);
  const words = length < 4
    ? Int32Array.from(quoted)
    : Int32Array.from({ length: Math.ceil(length / 4) }, (_, word) =>
      view.getInt32(Math.min(4 * word, length - 4), true));
  return { words, length, place, next: undefined, otherNext: undefined };
}

function isAt({ words, length }: Name, view: DataView, at: number, left: number): boolean {
  if (length > left) return false;
  if (length < 4) return words.every((byte, index) => view.getUint8(at + index) === byte);
  const last = words.length - 1;
  for (let word = 0; word < last; word++) if (view.getInt32(at + 4 * word, true) !== words[word]) return false;
  return view.getInt32(at + length - 4, true) === words[last];
}

import { textOf } from "../bytes.ts";
import { type FieldPlaces, type MessageCell, UNWANTED } from "./fields.ts";
import { shortText, TextCache } from "./text-cache.ts";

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
  readonly #texts = new TextCache();
  readonly #names = new Map<string, Name>();
  readonly #start: Name = nameOf(new Uint8Array(), UNWANTED);
  /** For each column, the last message that filled it. */
  readonly #filledBy: Float64Array;
  #message = 0;
  #view: DataView = new DataView(new ArrayBuffer(0));
  #cell: MessageCell = null;

  constructor(places: FieldPlaces) {
    this.#places = places;
    this.#filledBy = new Float64Array(places.names.length);
  }

  /** False if it gave up or found no feature. The row may then be partly filled. */
  scan(bytes: Uint8Array, columns: MessageCell[][], row: number): boolean {
    let at = afterSpace(bytes, 0);
    if (bytes[at] !== OPEN) return false;
    if (this.#view.buffer !== bytes.buffer) this.#view = new DataView(bytes.buffer);
    const [view, base, filledBy, message] = [this.#view, bytes.byteOffset, this.#filledBy, ++this.#message];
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
      at = bytes[at] === QUOTE ? this.#string(bytes, at + 1, place) : this.#literal(bytes, at, place);
      if (at === GIVE_UP) return false;
      if (place !== UNWANTED) {
        if (filledBy[place] === message) return false;
        filledBy[place] = message;
        columns[place][row] = this.#cell;
        hasFeature ||= place < this.#places.features;
      }
      at = afterSpace(bytes, at);
    } while (bytes[at] === COMMA);
    return hasFeature && bytes[at] === CLOSE && afterSpace(bytes, at + 1) === bytes.length;
  }

  #otherName(previous: Name, bytes: Uint8Array, at: number): Name | undefined {
    let name = previous.otherNext;
    if (!name || !isAt(name, this.#view, bytes.byteOffset + at, bytes.length - at)) {
      // A name is read as the text of a first column would be.
      const end = bytes[at] === QUOTE ? this.#string(bytes, at + 1, 0) : GIVE_UP;
      if (end === GIVE_UP || this.#names.size >= MOST_NAMES) return undefined;
      const text = this.#cell as string;
      name = this.#names.get(text);
      if (name?.length !== end - at) {
        this.#names.set(text, name = nameOf(bytes.subarray(at, end), this.#places.of(text)));
      }
    }
    previous.otherNext = previous.next;
    return previous.next = name;
  }

  /** This and the next leave a wanted value in `#cell`, and return the place after it. */
  #string(bytes: Uint8Array, start: number, place: number): number {
    let hash = 0;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        if (place === UNWANTED) return at + 1;
        this.#cell = place === this.#places.id
          ? shortText(bytes, start, at)
          : this.#texts.textAt(bytes, start, at, hash);
        return at + 1;
      }
      if (byte < SPACE || byte === BACKSLASH) return this.#escapedString(bytes, start);
      hash = (Math.imul(hash, 131) + byte) | 0;
    }
    return GIVE_UP;
  }

  #literal(bytes: Uint8Array, start: number, place: number): number {
    let [at, whole] = [bytes[start] === MINUS ? start + 1 : start, 0];
    const first = at;
    for (; at < bytes.length && bytes[at] >= ZERO && bytes[at] <= NINE; at++) whole = whole * 10 + (bytes[at] - ZERO);
    const digits = at - first;
    while (at < bytes.length && bytes[at] > SPACE && bytes[at] !== COMMA && bytes[at] !== CLOSE) at++;
    if (at === first + digits && digits <= EXACT_DIGITS && (digits === 1 || (digits > 1 && bytes[first] !== ZERO))) {
      this.#cell = first > start ? -whole : whole;
      return at;
    }
    const text = shortText(bytes, start, at);
    if (!LITERAL.test(text)) return GIVE_UP;
    if (place === UNWANTED) return at;
    const cell = digits > 0 ? Number(text) : text === "null" ? null : text === "true";
    this.#cell = digits > 0 && place === this.#places.id && !Number.isSafeInteger(cell) ? text : cell;
    return at;
  }

  #escapedString(bytes: Uint8Array, start: number): number {
    let at = start;
    while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
    try {
      this.#cell = JSON.parse(textOf(bytes.subarray(start - 1, at + 1)));
      return at + 1;
    } catch {
      return GIVE_UP;
    }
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

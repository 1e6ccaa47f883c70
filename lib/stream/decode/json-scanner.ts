import { isLongInteger } from "../../base/json.ts";
import { textOf } from "../bytes.ts";
import { MessageColumn } from "./column.ts";
import { type FieldPlaces, type MessageCell, UNWANTED } from "./fields.ts";
import { Kernel, Room } from "./kernel.ts";
import { Texts } from "./texts.ts";

/** Messages are scanned so many at a time, so that they stay in the cache. The kernel has room for 512. */
const [BLOCK_ROWS, BLOCK_BYTES] = [256, 2 ** 18];
/** A longer message is left to `JSON.parse`, since the kernel's memory never shrinks. */
const LONGEST_MESSAGE = 2 ** 20;
/** Past this many bytes in all columns, the largest forgets its texts. That keeps memory flat on an endless stream. */
const MOST_REMEMBERED = 2 ** 25;
const MOST_NAME_BYTES = 2 ** 20;
const SHORT_TEXT = 64;
const NOTHING = new Uint8Array();

// As in wasm/messages/member.ts, in words.
const [HEAD, START, VALUE, MEMBER] = [0, 1, 2, 4];
const [KIND_BITS, KIND, LITERAL] = [2, 3, 3];
const [LETTER_T, LETTER_F] = [0x74, 0x66];

export interface Scanned {
  /** With a row for each message. */
  readonly columns: readonly MessageColumn[];
  /** The rows that are still empty. */
  readonly unread: readonly number[];
}

/**
 * Reads the wanted members of flat JSON objects from their bytes into columns. It is only a short cut: it leaves a
 * message that has no feature, or anything nested, repeated or invalid, for `JSON.parse` to decide.
 */
export class JsonScanner {
  readonly #kernel = new Kernel();
  readonly #names = new Texts(this.#kernel);
  readonly #text = new Room(this.#kernel);
  readonly #knownNames = new Room(this.#kernel);
  readonly #sizes = this.#kernel.newWords(BLOCK_ROWS);
  readonly #codes = this.#kernel.newWords(BLOCK_ROWS);
  readonly #places: FieldPlaces;
  readonly #texts: readonly Texts[];
  /** In words, from one message's members to the next one's. */
  readonly #stride: number;
  readonly #members: Int32Array;

  constructor(places: FieldPlaces) {
    this.#places = places;
    this.#kernel.loops.useColumns(places.names.length, places.features);
    this.#texts = places.names.map(() => new Texts(this.#kernel));
    this.#stride = MEMBER * (places.names.length + 1);
    this.#members = this.#kernel.newWords(BLOCK_ROWS * this.#stride);
  }

  scan(messages: readonly Uint8Array[]): Scanned {
    this.#forget();
    const columns = this.#texts.map((texts) => new MessageColumn(texts, messages.length));
    const unread: number[] = [];
    for (let first = 0, count = 0; first < messages.length; first += count) {
      count = this.#load(messages, first);
      do this.#scanBlock(count); while (this.#placeNewNames());
      for (let row = 0; row < count; row++) {
        if (this.#members[(row + 1) * this.#stride - MEMBER] === 0) unread.push(first + row);
      }
      columns.forEach((column, place) => this.#take(column, place, first, count));
    }
    for (const texts of this.#texts) texts.update();
    return { columns, unread };
  }

  #forget(): void {
    this.#texts[this.#places.id]?.clear();
    while (this.#texts.reduce((sum, { size }) => sum + size, 0) > MOST_REMEMBERED) {
      this.#texts.reduce((largest, texts) => texts.size > largest.size ? texts : largest).clear();
    }
    if (this.#names.size > MOST_NAME_BYTES) this.#names.clear();
  }

  /** Copies a block of messages to the kernel, and counts them. */
  #load(messages: readonly Uint8Array[], first: number): number {
    const room = BLOCK_BYTES + LONGEST_MESSAGE + 1;
    const text = this.#kernel.bytes(this.#text.reserve(room), room);
    let count = 0;
    for (let end = 0; count < BLOCK_ROWS && first + count < messages.length && end < BLOCK_BYTES; count++) {
      const bytes = messages[first + count].length > LONGEST_MESSAGE ? NOTHING : messages[first + count];
      text.set(bytes, end);
      end += this.#sizes[count] = bytes.length;
      text[end++] = 0;
    }
    return count;
  }

  #scanBlock(count: number): void {
    const { table, levels } = this.#names;
    const [text, sizes, members] = [this.#text.address, this.#sizes.byteOffset, this.#members.byteOffset];
    this.#kernel.loops.scanMessages(text, sizes, count, members, table, this.#knownNames.address, levels.length);
  }

  /** Tells whether any is wanted. The block must then be scanned again. */
  #placeNewNames(): boolean {
    const { levels } = this.#names;
    const placed = levels.length;
    this.#names.update();
    const found = levels.slice(placed).map((name) => this.#places.of(name));
    this.#kernel.words(this.#knownNames.reserve(8 * levels.length), 2 * levels.length)
      .set(found.flatMap((place) => [place === UNWANTED ? this.#texts.length : place, 0]), 2 * placed);
    return found.some((place) => place !== UNWANTED);
  }

  #take(column: MessageColumn, place: number, first: number, count: number): void {
    const [{ table }, members, codes, stride] = [this.#texts[place], this.#members, this.#codes, this.#stride];
    // Ids do not repeat.
    const isId = place === this.#places.id;
    const address = members.byteOffset + 4 * MEMBER * place;
    const hasLiterals = this.#kernel.loops.encodeMembers(table, address, 4 * stride, count, isId, codes.byteOffset);
    column.codes.set(codes.subarray(0, count), first);
    if (!hasLiterals) return;
    const numbers = new Float64Array(members.buffer, members.byteOffset, members.length / 2);
    const memory = new Uint8Array(this.#kernel.memory.buffer);
    for (let row = 0, at = MEMBER * place; row < count; row++, at += stride) {
      if ((members[at + HEAD] & KIND) !== LITERAL) continue;
      const number = numbers[(at + VALUE) >> 1];
      const isSettled = isId ? Number.isInteger(number) : !Number.isNaN(number);
      const start = members[at + START] >>> 0, length = members[at + HEAD] >>> KIND_BITS;
      column.set(first + row, isSettled ? number : literalAt(memory, start, length, isId));
    }
  }
}

/** An id that a number would round keeps its digits, and so does a long integer, which may be a code. */
function literalAt(bytes: Uint8Array, start: number, length: number, isId: boolean): MessageCell {
  if (bytes[start] === LETTER_T || bytes[start] === LETTER_F) return bytes[start] === LETTER_T;
  const text = textAt(bytes, start, length);
  const number = Number(text);
  return (isId && !Number.isSafeInteger(number)) || isLongInteger(number, text) ? text : number;
}

/** For a few ASCII characters this is quicker than a call into the runtime. */
function textAt(bytes: Uint8Array, start: number, length: number): string {
  if (length > SHORT_TEXT) return textOf(bytes.slice(start, start + length));
  const codes = new Array<number>(length);
  for (let at = 0; at < length; at++) codes[at] = bytes[start + at];
  return String.fromCharCode.apply(null, codes);
}

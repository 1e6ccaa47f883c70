import { roomyKernel, type TableKernel, tableKernel } from "../kernel.ts";
import { levelPerRow } from "../reshape.ts";
import { Strings, StringsBuilder } from "../strings.ts";
import { NULL_CODE, type TextVector } from "../vector.ts";

// Past these a text column is stored plain: a dictionary must fit in memory, and Polars hashes it for every batch.
export const MAX_LEVELS = 2 ** 17;
const MAX_BYTES = 2 ** 24;
/** In a map of levels, one that has no code yet. */
export const UNMET = -2;

/** The distinct texts of a column that is being written, in order of first appearance. They are in the kernel's memory. */
export class ColumnDictionary implements Disposable {
  #kernel?: TableKernel;
  #pointer = 0;
  #finished?: Strings;
  /** Batches of one table share their levels, which then need looking up only once. The map begins with null's place. */
  #lastSeen?: { levels: Strings; map: Int32Array };
  length = 0;
  /** Once it is, it must be given no more. */
  isFull = false;

  /** The code of each level, after that of null. The new ones are added in their order. */
  mapOf(levels: Strings): Int32Array {
    const map = new Int32Array(levels.length + 1).fill(NULL_CODE, 0, 1);
    this.#findRoom();
    let first = 0;
    while (first < levels.length && !this.isFull) {
      const end = endOfSlice(levels.offsets, first);
      if (end === first) this.isFull = true;
      else map.set(this.#enter(levels, first, end), first + 1);
      first = end;
    }
    if (!this.isFull) return map;
    // The column will be plain, so the rest need only codes of their own, and stay out of the kernel.
    const entered = this.finish();
    const all = new StringsBuilder(0, entered.bytes.length + levels.offsets[levels.length] - levels.offsets[first]);
    all.pushRun(entered, 0, entered.length);
    all.pushRun(levels, first, levels.length);
    for (let level = first; level < levels.length; level++) map[level + 1] = this.length++;
    this.#finished = all.finish();
    return map;
  }

  /** Writes the code of each row, and adds the new texts in row order. */
  codesOf({ values, levels }: TextVector, codes: Int32Array): Int32Array {
    if (this.#lastSeen?.levels !== levels) {
      this.#lastSeen = { levels, map: new Int32Array(levels.length + 1).fill(UNMET, 1).fill(NULL_CODE, 0, 1) };
    }
    const { map } = this.#lastSeen;
    const unmet = codes.subarray(0, listUnmet(values, map, codes));
    if (unmet.length > 0) {
      const entered = this.mapOf(levelPerRow([{ type: "string", values: unmet, levels }]).levels);
      for (let at = 0; at < unmet.length; at++) map[unmet[at] + 1] = entered[at + 1];
    }
    return translate(values, map, codes);
  }

  /** Its texts, after which it takes no more. */
  finish(): Strings {
    this.#finished ??= this.#texts();
    this[Symbol.dispose]();
    return this.#finished;
  }

  [Symbol.dispose](): void {
    if (this.#pointer) this.#kernel!.loops.freeDictionary(this.#pointer);
    [this.#kernel, this.#pointer] = [undefined, 0];
  }

  /** Starts it in a kernel, or moves it out of a crowded one. */
  #findRoom(): void {
    const kernel = roomyKernel(this.#kernel ?? tableKernel());
    if (kernel === this.#kernel) return;
    const texts = this.#texts();
    this[Symbol.dispose]();
    [this.#kernel, this.#pointer] = [kernel, kernel.loops.dictionaryOf(false) >>> 0];
    this.#enter(texts, 0, texts.length);
  }

  /** The codes are valid until the kernel's next use. */
  #enter({ bytes, offsets }: Strings, first: number, end: number): Int32Array {
    const { memory, loops, rooms: [offsetRoom, byteRoom, codeRoom] } = this.#kernel!;
    const codes = codeRoom.words(end - first);
    const text = byteRoom.copy(bytes.subarray(offsets[first], offsets[end])) - offsets[first];
    loops.enterTexts(
      this.#pointer,
      offsetRoom.copy(offsets.subarray(first, end + 1)),
      text,
      end - first,
      codes.byteOffset,
    );
    const [count, offsetsAt] = new Uint32Array(memory.buffer, this.#pointer, 2);
    this.length = count;
    this.isFull = count > MAX_LEVELS || new Int32Array(memory.buffer, offsetsAt, count + 1)[count] > MAX_BYTES;
    return codes;
  }

  #texts(): Strings {
    if (!this.#kernel) return Strings.from([]);
    const { buffer } = this.#kernel.memory;
    const [count, offsetsAt, bytesAt] = new Uint32Array(buffer, this.#pointer, 3);
    const offsets = new Int32Array(buffer, offsetsAt, count + 1).slice();
    return new Strings(new Uint8Array(buffer, bytesAt, offsets[count]).slice(), offsets, true);
  }
}

/** The end of as many texts from `first` on as a dictionary could hold, or of over half as many. */
function endOfSlice(offsets: Int32Array, first: number): number {
  let count = offsets.length - 1 - first;
  while (offsets[first + count] - offsets[first] > MAX_BYTES) count >>= 1;
  return first + count;
}

function listUnmet(levels: Int32Array, map: Int32Array, unmet: Int32Array): number {
  let count = 0;
  for (let row = 0; row < levels.length; row++) {
    if (map[levels[row] + 1] !== UNMET) continue;
    map[levels[row] + 1] = 0;
    unmet[count++] = levels[row];
  }
  return count;
}

/** `map` begins with null's place. */
export function translate(levels: Int32Array, map: Int32Array, codes: Int32Array): Int32Array {
  for (let row = 0; row < levels.length; row++) codes[row] = map[levels[row] + 1];
  return codes;
}

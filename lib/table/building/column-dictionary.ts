import { tableKernel } from "../kernel.ts";
import { levelPerRow } from "../reshape.ts";
import { Strings } from "../strings.ts";
import { NULL_CODE, type TextVector } from "../vector.ts";

// Past these a text column is stored plain: a dictionary must fit in memory, and Polars hashes it for every batch.
export const MAX_LEVELS = 2 ** 17;
const MAX_BYTES = 2 ** 24;
/** In a map of levels, one that has no code yet. */
export const UNMET = -2;

/** The distinct texts of a column that is being written, in order of first appearance. They are in the kernel's memory. */
export class ColumnDictionary implements Disposable {
  #pointer = 0;
  #finished?: Strings;
  /** Batches of one table share their levels, which then need looking up only once. The map begins with null's place. */
  #lastSeen?: { levels: Strings; map: Int32Array };
  length = 0;
  /** Once it is, it must be given no more. */
  isFull = false;

  /** The code of each level, after that of null. The new ones are added in their order. */
  mapOf(levels: Strings): Int32Array {
    const { memory, loops, rooms: [offsetRoom, byteRoom, codeRoom] } = tableKernel();
    const { bytes, offsets, length } = levels;
    const map = codeRoom.words(length + 1).fill(NULL_CODE, 0, 1);
    const text = byteRoom.copy(bytes.subarray(offsets[0], offsets[length]));
    this.#pointer ||= loops.dictionaryOf(false) >>> 0;
    loops.enterTexts(this.#pointer, offsetRoom.copy(offsets), text - offsets[0], length, map.byteOffset + 4);
    const [count, offsetsAt] = new Uint32Array(memory.buffer, this.#pointer, 2);
    this.length = count;
    this.isFull = count > MAX_LEVELS || new Int32Array(memory.buffer, offsetsAt)[count] > MAX_BYTES;
    const own = map.slice();
    if (this.isFull) this.finish();
    return own;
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
    if (this.#finished || !this.#pointer) return this.#finished ??= Strings.from([]);
    const { buffer } = tableKernel().memory;
    const [count, offsetsAt, bytesAt] = new Uint32Array(buffer, this.#pointer, 3);
    const offsets = new Int32Array(buffer, offsetsAt, count + 1).slice();
    this.#finished = new Strings(new Uint8Array(buffer, bytesAt, offsets[count]).slice(), offsets, true);
    this[Symbol.dispose]();
    return this.#finished;
  }

  [Symbol.dispose](): void {
    if (this.#pointer) tableKernel().loops.freeDictionary(this.#pointer);
    this.#pointer = 0;
  }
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

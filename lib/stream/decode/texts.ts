import { Buffer, isAscii } from "node:buffer";
import { textOf } from "../bytes.ts";
import { type Address, type Kernel, Room } from "./kernel.ts";

/** What a text costs besides its bytes: its slot, its string, and what a model remembers of it. */
const BYTES_A_TEXT = 100;

// The first words of a table in wasm/texts/dictionary.ts.
const [COUNT, OFFSETS, BYTES] = [0, 1, 2];

/** Distinct JSON strings, found by their bytes. One that repeats costs no new string, and the model no look-up. */
export class Texts {
  readonly table: Address;
  /** By code. It only grows, so what a level means can be remembered; `clear` starts another. */
  levels: string[] = [];
  /** About how much memory they take. */
  size = 0;
  readonly #kernel: Kernel;
  readonly #head: Int32Array;
  readonly #spare: Room;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.table = kernel.loops.dictionaryOf(false);
    this.#head = kernel.words(this.table, BYTES + 1);
    this.#spare = new Room(kernel);
  }

  codeOf(text: string): number {
    const bytes = Buffer.from(JSON.stringify(text).slice(1, -1));
    const address = this.#spare.reserve(bytes.length);
    this.#kernel.bytes(address, bytes.length).set(bytes);
    return this.#kernel.loops.codeOfText(this.table, address, bytes.length);
  }

  /** Adds to `levels` what the kernel has found since. */
  update(): void {
    const { levels } = this;
    const added = this.#head[COUNT] - levels.length;
    if (added === 0) return;
    const offsets = this.#kernel.words(this.#head[OFFSETS] + 4 * levels.length, added + 1);
    const first = offsets[0];
    const bytes = this.#kernel.bytes(this.#head[BYTES] + first, offsets[added] - first).slice();
    // In ASCII, a place in the bytes is the same in the text.
    const whole = isAscii(bytes) ? textOf(bytes) : undefined;
    const mayEscape = whole?.includes("\\") ?? true;
    for (let at = 0; at < added; at++) {
      const start = offsets[at] - first, end = offsets[at + 1] - first;
      const text = whole?.slice(start, end) ?? textOf(bytes.subarray(start, end));
      levels.push(mayEscape && text.includes("\\") ? JSON.parse(`"${text}"`) : text);
    }
    this.size += added * BYTES_A_TEXT + 2 * bytes.length;
  }

  clear(): void {
    this.#kernel.loops.clearDictionary(this.table);
    this.levels = [];
    this.size = 0;
  }
}

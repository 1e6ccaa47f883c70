import { instantiate, wasmMemory } from "../../base/wasm.ts";
import { CODE } from "./kernel.wasm.ts";

/** A place in the kernel's memory. */
export type Address = number;

/** The loops in wasm/messages. A table holds distinct texts. */
interface Loops {
  /** 0 asks for new room. */
  reallocate(room: Address, size: number): Address;
  dictionaryOf(isEmptyNull: false): Address;
  clearDictionary(table: Address): void;
  codeOfText(table: Address, text: Address, length: number): number;
  /** The features come first. */
  useColumns(columns: number, features: number): void;
  /**
   * Notes the members of `count` messages, which lie end to end with a zero byte after each. A message gets a member for
   * each column, and one more that starts with 1 if the message was read. Names are added to the table `names`. `known`
   * has two words for each of the first `placed`: its column, or `columns` if it is not wanted, and one that starts as 0.
   */
  scanMessages(
    text: Address,
    sizes: Address,
    count: number,
    members: Address,
    names: Address,
    known: Address,
    placed: number,
  ): void;
  /** Sets `codes` for `count` members, -1 where one is no text. Tells whether any is a number, true or false. */
  encodeMembers(
    table: Address,
    members: Address,
    stride: number,
    count: number,
    isUnique: boolean,
    codes: Address,
  ): number;
}

/** The loops read a little past the end of a text. */
const SPARE_BYTES = 64;

/** One for each decoder, whose memory goes with it. */
export class Kernel {
  readonly memory: WebAssembly.Memory = wasmMemory();
  readonly loops: Loops = instantiate(CODE, this.memory);

  bytes(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address >>> 0, length);
  }

  newWords(length: number): Int32Array {
    return this.words(this.loops.reallocate(0, 4 * length), length);
  }

  words(address: Address, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address >>> 0, length);
  }
}

/** Bytes in a kernel's memory, which keep their contents when they grow. */
export class Room {
  address: Address = 0;
  #size = -1;

  constructor(private readonly kernel: Kernel) {}

  reserve(size: number): Address {
    if (size <= this.#size) return this.address;
    this.#size = Math.ceil(1.25 * size);
    return this.address = this.kernel.loops.reallocate(this.address, this.#size + SPARE_BYTES) >>> 0;
  }
}

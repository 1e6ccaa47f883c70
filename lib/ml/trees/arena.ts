import { QuiverError } from "../../base/errors.ts";
import { wasmMemory } from "../../base/wasm.ts";
import type { NumberArray } from "../estimator.ts";

const PAGE_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 32;
/** The kernel reads and writes whole vectors, so it may reach this far beyond an array. */
const SLACK_BYTES = 64;

interface ArrayType<Items> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): unknown;
  readonly prototype: Items;
}

/**
 * Makes arrays that the kernel can reach, at the address `byteOffset`. Each thread has its own arena on the memory of a
 * fit. Nothing is freed before the whole memory is.
 */
export class Arena {
  #next = 0;
  #end = 0;

  constructor(readonly memory: WebAssembly.Memory = wasmMemory()) {}

  /** The bytes by which the memory can still grow. */
  get room(): number {
    return MOST_BYTES - this.memory.grow(0) * PAGE_BYTES;
  }

  /** Of zeros. */
  array<Items extends NumberArray>(type: ArrayType<Items>, length: number): Items {
    const size = Math.ceil(length * type.BYTES_PER_ELEMENT / SLACK_BYTES + 1) * SLACK_BYTES;
    if (this.#next + size > this.#end) this.#takePages(Math.ceil(size / PAGE_BYTES));
    this.#next += size;
    return new type(this.memory.buffer, this.#next - size, length) as Items;
  }

  copy<Items extends NumberArray>(items: Items, length: number = items.length): Items {
    const copy = this.array(items.constructor as unknown as ArrayType<Items>, length);
    copy.set(items);
    return copy;
  }

  /** Growing is atomic, so no two threads get the same pages. */
  #takePages(pages: number): void {
    try {
      this.#next = this.memory.grow(pages) * PAGE_BYTES;
    } catch (cause) {
      throw new QuiverError(
        "These trees need more memory than is free, or than the 4 GB that one fit or model can have. " +
          "Use fewer rows or features, smaller trees, or a forest with `maxRows`.",
        { cause },
      );
    }
    this.#end = this.#next + pages * PAGE_BYTES;
  }
}

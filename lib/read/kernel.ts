import { instantiate, wasmMemory } from "../base/wasm.ts";
import { CODE } from "./kernel.wasm.ts";

/** The hot loops of reading, from wasm/read. Columns, marks and texts are addresses in its memory. */
interface Kernel {
  allocate(size: number): number;
  free(pointer: number): void;
  rowState(): number;
  loadText(text: number, length: number, delimiter: number): void;
  nextRow(start: number, marks: number): number;
  keepToFirstLine(start: number): void;
  columnOf(isEmptyNull: boolean): number;
  clearColumn(column: number): void;
  freeColumn(column: number): void;
  reserveRows(column: number, rows: number): void;
  setField(column: number, row: number, text: number, length: number): void;
  encodeFields(column: number, row: number, count: number, marks: number, stride: number): void;
}

/** The loops read and write a little past the end of what they are given. */
const SPARE_BYTES = 128;

export const memory: WebAssembly.Memory = wasmMemory();
export const kernel: Kernel = instantiate(CODE, memory);

/** Room in the kernel's memory for one thing at a time. */
export class Scratch {
  bytes: Uint8Array = new Uint8Array();
  pointer = 0;

  /** What it held is lost if it has to grow. */
  reserve(size: number): Uint8Array {
    if (size + SPARE_BYTES <= this.bytes.length) return this.bytes;
    const room = Math.ceil(1.25 * size) + SPARE_BYTES;
    kernel.free(this.pointer);
    this.pointer = kernel.allocate(room) >>> 0;
    return this.bytes = new Uint8Array(memory.buffer, this.pointer, room);
  }
}

import { instantiate, wasmMemory } from "../base/wasm.ts";
import { Scratch } from "../base/wasm-scratch.ts";
import { CODE } from "./kernel.wasm.ts";

/** The hot loops of reading, from wasm/read. Columns, marks and texts are addresses in its memory. */
interface Kernel {
  allocate(size: number): number;
  free(pointer: number): void;
  rowState(): number;
  loadText(text: number, length: number, delimiter: number): void;
  nextRow(start: number, marks: number): number;
  ordinaryRows(start: number, line: number, width: number, mostBytes: number, marks: number, lines: number): number;
  forgetPrefixes(delimiter: number): void;
  addPrefix(text: number, length: number): void;
  keepToFirstLine(start: number): void;
  columnOf(isEmptyNull: boolean): number;
  clearColumn(column: number, rows: number): void;
  freeColumn(column: number): void;
  reserveRows(column: number, rows: number): void;
  setField(column: number, row: number, text: number, length: number): void;
  copyCodes(column: number, rows: number, width: number, to: number): void;
  encodeFields(column: number, row: number, count: number, marks: number, stride: number): void;
}

export const memory: WebAssembly.Memory = wasmMemory();
export const kernel: Kernel = instantiate(CODE, memory);

export function newScratch(): Scratch {
  return new Scratch(memory, kernel);
}

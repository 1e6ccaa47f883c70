import { instantiate, wasmMemory } from "../base/wasm.ts";
import { Scratch } from "../base/wasm-scratch.ts";
import { lazily } from "./arrow/library.ts";
import { CODE } from "./kernel.wasm.ts";

/** The loops of wasm/table. Arrays and dictionaries are addresses in its memory. */
interface Loops {
  allocate(size: number): number;
  free(pointer: number): void;
  pick(codes: number, width: number, validity: number, kept: number, rows: number, to: number): void;
  listUnmet(levels: number, rows: number, map: number, firstUnmet: number, to: number): number;
  recode(codes: number, width: number, rows: number, map: number, last: number, to: number, toWidth: number): void;
  moveNulls(codes: number, rows: number, width: number, bits: number): number;
  dictionaryOf(isEmptyNull: false): number;
  freeDictionary(dictionary: number): void;
  enterTexts(dictionary: number, offsets: number, bytes: number, count: number, codes: number): void;
}

export interface TableKernel {
  readonly memory: WebAssembly.Memory;
  readonly loops: Loops;
  /** For the arrays of one call. */
  readonly rooms: readonly Scratch[];
}

/** A memory ends at 4 GB, and never shrinks. */
const CROWDED_BYTES = 2 ** 30;

export const tableKernel: () => TableKernel = lazily(startKernel);

/** It goes with the last dictionary in it. */
let spare: WeakRef<TableKernel> | undefined;

/** This kernel, or another if it is crowded, as by the dictionaries of hundreds of columns. */
export function roomyKernel(kernel: TableKernel): TableKernel {
  const isRoomy = (one?: TableKernel): boolean => one !== undefined && one.memory.buffer.byteLength < CROWDED_BYTES;
  if (isRoomy(kernel)) return kernel;
  if (!isRoomy(spare?.deref())) spare = new WeakRef(startKernel());
  return spare!.deref()!;
}

function startKernel(): TableKernel {
  const memory = wasmMemory();
  const loops = instantiate<Loops>(CODE, memory);
  return { memory, loops, rooms: Array.from({ length: 4 }, () => new Scratch(memory, loops)) };
}

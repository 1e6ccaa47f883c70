import { instantiate, wasmMemory } from "../../base/wasm.ts";
import { Scratch } from "../../base/wasm-scratch.ts";
import { CODE } from "./kernel.wasm.ts";

/** The loops of wasm/repeats. Arrays are addresses in its memory. */
interface Loops {
  allocate(size: number): number;
  free(pointer: number): void;
  numberIds(levels: number, rows: number, offsets: number, bytes: number, ids: number, others: number): number;
  deal(ids: number, count: number, firstRow: number, shard: number, shards: number): void;
  bucketCount(): number;
  sizeOf(bucket: number): number;
  listRepeats(bucket: number, slots: number, room: number, rows: number): number;
}

export interface Kernel {
  readonly loops: Loops;
  readonly rooms: readonly Scratch[];
}

/** Each has a memory of its own, which goes with it. */
export function startKernel(): Kernel {
  const memory = wasmMemory();
  const loops = instantiate<Loops>(CODE, memory);
  return { loops, rooms: Array.from({ length: 5 }, () => new Scratch(memory, loops)) };
}

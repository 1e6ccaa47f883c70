import { type Kernel, startKernel } from "./kernel.ts";

/** A kernel's memory ends at 4 GB, and it allocates at most 1 GB at once. */
const MOST_IN_A_KERNEL = 2 ** 25;
/** A sparse set is quicker, until it outgrows the processor's cache. */
const SPARSE_UP_TO = 2 ** 16;

/** A number for each row of a table, or 0 for none. A `Set` takes several times the memory, and stops at 2^24 items. */
export class IdList {
  readonly #shards: readonly Kernel[];
  #length = 0;

  constructor(rows: number, mostInAKernel: number = MOST_IN_A_KERNEL) {
    this.#shards = Array.from({ length: Math.ceil(rows / mostInAKernel) }, startKernel);
  }

  append(ids: Float64Array): void {
    for (const [shard, { loops, rooms: [room] }] of this.#shards.entries()) {
      loops.deal(room.copy(ids), ids.length, this.#length, shard, this.#shards.length);
    }
    this.#length += ids.length;
  }

  /** Flags the rows whose id an earlier row has, and counts them. */
  markRepeats(isRepeat: Uint8Array): number {
    let total = 0;
    for (const { loops, rooms: [slotRoom, rowRoom] } of this.#shards) {
      for (let bucket = 0; bucket < loops.bucketCount(); bucket++) {
        const size = loops.sizeOf(bucket);
        const slots = Math.ceil(1.5 * size) + 3 * Math.min(size, SPARSE_UP_TO) + 1;
        const rows = rowRoom.words(size);
        const count = loops.listRepeats(bucket, slotRoom.reserve(8 * slots).byteOffset, slots, rows.byteOffset);
        for (let at = 0; at < count; at++) isRepeat[rows[at] >>> 0] = 1;
        total += count;
      }
    }
    return total;
  }
}

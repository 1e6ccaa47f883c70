/**
 * Ids are first dealt into buckets by their hash, and each bucket is then searched on its own. Its set fits in the
 * processor's cache, where one set of all would wait for memory at each row.
 */

const BUCKETS = 256;
const CHUNK_ENTRIES = 256;
/** An id's bits, and its row. */
const ENTRY = 12;
/** Its entries, and then the address of the next. */
const CHUNK = CHUNK_ENTRIES * ENTRY;

/** For each bucket: how many entries it has, where the next goes, and its first chunk. */
const COUNTS = memory.data(4 * BUCKETS, 4);
const ENDS = memory.data(4 * BUCKETS, 4);
const FIRSTS = memory.data(4 * BUCKETS, 4);

// @inline
function hashOf(id: u64): u64 {
  const mixed = (id ^ id >> 32) * 0x9e3779b97f4a7c15;
  return (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
}

/** Takes the ids, other than 0, whose hash falls to this `shard` of so many. */
export function deal(ids: usize, count: i32, firstRow: u32, shard: i32, shards: i32): void {
  for (let at = 0; at < count; at++) {
    const id = load<u64>(ids + 8 * at);
    const hash = hashOf(id);
    if (id == 0 || <i32> ((hash >> 8 & 0xffff) * shards >> 16) != shard) continue;
    const bucket = <usize> (hash >> 56) * 4;
    const size = load<i32>(COUNTS + bucket);
    let end = load<usize>(ENDS + bucket);
    if (size % CHUNK_ENTRIES == 0) {
      const chunk = heap.alloc(CHUNK + 4);
      store<usize>(size == 0 ? FIRSTS + bucket : end, chunk);
      end = chunk;
    }
    store<u64>(end, id);
    store<u32>(end, firstRow + at, 8);
    store<usize>(ENDS + bucket, end + ENTRY);
    store<i32>(COUNTS + bucket, size + 1);
  }
}

export function bucketCount(): i32 {
  return BUCKETS;
}

export function sizeOf(bucket: i32): i32 {
  return load<i32>(COUNTS + 4 * bucket);
}

/** Lists the rows of a bucket whose id came before, and counts them. `slots` has room for more ids than it has. */
export function listRepeats(bucket: i32, slots: usize, room: i32, rows: usize): i32 {
  memory.fill(slots, 0, 8 * room);
  let count = 0;
  let entry = load<usize>(FIRSTS + 4 * bucket);
  for (let at = 0, size = sizeOf(bucket); at < size; at++, entry += ENTRY) {
    if (at > 0 && at % CHUNK_ENTRIES == 0) entry = load<usize>(entry);
    const id = load<u64>(entry);
    let slot = <i32> ((hashOf(id) >> 24 & 0xffffffff) * room >> 32);
    let found = load<u64>(slots + 8 * slot);
    while (found != 0 && found != id) {
      if (++slot == room) slot = 0;
      found = load<u64>(slots + 8 * slot);
    }
    store<u64>(slots + 8 * slot, id);
    if (found != 0) store<u32>(rows + 4 * count++, load<u32>(entry, 8));
  }
  return count;
}

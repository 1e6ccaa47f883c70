/**
 * A walker's place is the address of an inner node, as lib/ml/trees/predicting.ts writes them, or else 2 × a leaf + 1.
 * All walkers take one step, and then the next. No step waits for the one before it, so the processor overlaps their
 * memory reads, and there is no branch to mispredict.
 */

/** Their rows stay in the first cache. */
const WALKERS: u32 = 256;

export function descend(leaves: u32, count: u32, roots: u32, bytes: u32, width: u32, spare: u32): void {
  for (let first: u32 = 0; first < count; first += WALKERS) {
    // Those still on their way: each a place, and its number in the upper half.
    let end = spare;
    for (let at = first, last = min(count, first + WALKERS); at < last; at++) {
      const root = load<u32>(width == 0 ? roots + (at << 2) : roots);
      store<u64>(end, <u64> at << 32 | root);
      if (root & 1) store<u32>(leaves + (at << 2), root >> 1);
      else end += 8;
    }
    while (end != spare) end = step(spare, end, leaves, bytes, width);
  }
}

/** Returns the end of the walkers that have not arrived. */
function step(from: u32, end: u32, leaves: u32, bytes: u32, width: u32): u32 {
  let to = from;
  for (; from < end; from += 8) {
    const walker = load<u64>(from), node = <u32> walker, at = <u32> (walker >> 32);
    const words = load<u64>(node), test = <u32> words;
    const rank = <u32> load<u8>(<u32> (words >> 32) + <u32> load<u8>(bytes + at * width + (test >> 8)));
    const child = load<u32>(node + 8 + (<u32> (rank > (test & 255)) << 2));
    store<u32>(leaves + (at << 2), child >> 1);
    store<u64>(to, <u64> at << 32 | child);
    to += (~child & 1) << 3;
  }
  return to;
}

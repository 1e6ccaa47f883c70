/**
 * A walker's place is the address of an inner node, as lib/ml/trees/predicting.ts writes them, or else 2 × a leaf + 1.
 * Walkers take turns, without branches, so that the processor overlaps their memory reads.
 */

/** A node of zeros, which a walker that has arrived reads in place of its own. */
const IDLE: u32 = 0;

export function descend(places: u32, moving: u32, count: u32, roots: u32, bytes: u32, width: u32): void {
  // For a single row no node is in the cache, and short turns put more reads in flight.
  if (width == 0) walk(places, moving, count, roots, 4, bytes, 0, false);
  else walk(places, moving, count, roots, 0, bytes, width, true);
  for (const end = places + (count << 2); places < end; places += 16) {
    v128.store(places, i32x4.shr_u(v128.load(places), 1));
  }
}

// @inline
function walk(places: u32, moving: u32, count: u32, roots: u32, step: u32, bytes: u32, width: u32, far: bool): void {
  let end = moving;
  for (let walker: u32 = 0; walker < count; walker++) {
    end = advance(end, places, walker, load<u32>(roots + walker * step), bytes + walker * width, far);
  }
  while (end > moving) {
    let kept = moving;
    for (let at = moving; at < end; at += 4) {
      const walker = load<u32>(at);
      kept = advance(kept, places, walker, load<u32>(places + (walker << 2)), bytes + walker * width, far);
    }
    end = kept;
  }
}

/** Takes a walker one level down, or three, and lists it again unless it has arrived. */
// @inline
function advance(to: u32, places: u32, walker: u32, place: u32, row: u32, far: bool): u32 {
  place = childOf(place, row);
  if (far) place = childOf(childOf(place, row), row);
  store<u32>(places + (walker << 2), place);
  store<u32>(to, walker);
  return to + ((~place & 1) << 2);
}

// @inline
function childOf(place: u32, row: u32): u32 {
  const isInner = (place & 1) - 1;
  const node = v128.load(IDLE + (place & isInner));
  const test = <u32> i32x4.extract_lane(node, 0), order = <u32> i32x4.extract_lane(node, 1);
  const rank = <u32> load<u8>(order + <u32> load<u8>(row + (test >> 8)));
  const children = <u64> i64x2.extract_lane(node, 1);
  return <u32> (children >> <u64> ((test & 255) - rank >> 26 & 32)) | place & ~isInner;
}

/** A quick test of whether a row begins like one of some words, or is blank. */

const LEAD_BYTES = 4;
const FILTER_BITS = 12;
const BLANK = 0;

/** The bytes that stand before and after a row's first word. */
const BREAKS = memory.data(256);
/** Set at the hash of each lead. */
const FILTER = memory.data(1 << FILTER_BITS);
let leads = heap.alloc(0);
let count = 0;

export function forgetPrefixes(delimiter: u8): void {
  for (let byte = 0; byte < 256; byte++) {
    // A quote, and _ . : -
    const isMark = byte == 0x22 || byte == 0x5f || byte == 0x2e || byte == 0x3a || byte == 0x2d;
    store<bool>(BREAKS + byte, byte <= 0x20 || byte == delimiter || isMark);
  }
  memory.fill(FILTER, 0, 1 << FILTER_BITS);
  count = 0;
}

export function addPrefix(start: usize, length: i32): void {
  const lead = leadOf(start, start + length);
  leads = heap.realloc(leads, 4 << 32 - clz(count));
  store<i32>(leads + 4 * count++, lead);
  store<bool>(FILTER + hashOf(lead), true);
}

// @inline
export function hasPrefix(start: usize, end: usize): bool {
  const lead = leadOf(start, end);
  if (!load<bool>(FILTER + hashOf(lead))) return false;
  for (let at = 0; at < count; at++) if (load<i32>(leads + 4 * at) == lead) return true;
  return false;
}

// @inline
function leadOf(at: usize, end: usize): i32 {
  while (at < end && load<bool>(BREAKS + load<u8>(at))) at++;
  // The first bytes of a byte-order mark and of a no-break space, which hide what follows.
  if (load<u8>(at) == 0xef || load<u8>(at) == 0xc2) return BLANK;
  let lead = BLANK;
  // Setting bit 5 makes letters lower case.
  for (end = min(end, at + LEAD_BYTES); at < end && !load<bool>(BREAKS + load<u8>(at)); at++) {
    lead = lead << 8 | load<u8>(at) | 0x20;
  }
  return lead;
}

// @inline
function hashOf(lead: i32): u32 {
  return <u32> lead * 0x9e3779b1 >> 32 - FILTER_BITS;
}

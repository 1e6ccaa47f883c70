import { addPair } from "../histograms";

/** Adds to each row's `pairs` of sums those at the address that `ballots` lists for its leaf. */
export function addBallots(sums: u32, leaves: u32, count: u32, ballots: u32, pairs: u32): void {
  const end = leaves + (count << 2);
  if (pairs == 1) addPairs(sums, leaves, end, ballots, 1);
  else if (pairs == 2) addPairs(sums, leaves, end, ballots, 2);
  else if (pairs == 3) addPairs(sums, leaves, end, ballots, 3);
  else addPairs(sums, leaves, end, ballots, 4);
}

// @inline
function addPairs(sums: u32, leaves: u32, end: u32, ballots: u32, pairs: u32): void {
  for (; leaves < end; leaves += 4, sums += pairs << 4) {
    const ballot = load<u32>(ballots + (load<u32>(leaves) << 2));
    addPair(sums, v128.load(ballot));
    if (pairs > 1) addPair(sums + 16, v128.load(ballot + 16));
    if (pairs > 2) addPair(sums + 32, v128.load(ballot + 32));
    if (pairs > 3) addPair(sums + 48, v128.load(ballot + 48));
  }
}

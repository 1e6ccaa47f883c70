import type { Arena } from "../arena.ts";
import type { Router } from "../predicting.ts";
import type { Votes } from "./votes.ts";

/** With more outputs, most of a leaf's ballot would be zeros. */
const MOST_ON_A_BALLOT = 8;

/** Sums the votes for a block of rows. */
export interface Counter {
  /** `width` for each row, of which the outputs are the first. */
  readonly sums: Float64Array;
  readonly width: number;
  /** Adds the votes of the rows' leaves in one tree. */
  add(leaves: Int32Array, count: number): void;
}

/** `arena` is the router's. */
export function counterOf(votes: Votes, outputs: number, { kernel, blockRows }: Router, arena: Arena): Counter {
  if (outputs > MOST_ON_A_BALLOT) {
    const sums = new Float64Array(blockRows * outputs);
    return { sums, width: outputs, add: (leaves, count) => addVotes(sums, outputs, votes, leaves, count) };
  }
  const width = outputs + outputs % 2;
  const sums = arena.array(Float64Array, blockRows * width);
  const [to, ballots] = [sums.byteOffset, placeBallots(votes, width, arena).byteOffset];
  return { sums, width, add: (leaves, count) => kernel.addBallots(to, leaves.byteOffset, count, ballots, width >> 1) };
}

/** For each leaf, the address of its votes for all outputs. Leaves of one class share theirs, which stays in the cache. */
function placeBallots({ ranges, lanes, votes }: Votes, width: number, arena: Arena): Uint32Array {
  const ballots = arena.array(Uint32Array, ranges.length / 2);
  let count = width;
  for (let leaf = 0; leaf < ballots.length; leaf++) {
    const start = ranges[2 * leaf];
    if (ranges[2 * leaf + 1] === start + 1 && votes[start] === 1) ballots[leaf] = lanes[start];
    else ballots[leaf] = leaf > 0 && start === ranges[2 * leaf - 2] ? ballots[leaf - 1] : count++;
  }
  const cells = arena.array(Float64Array, count * width);
  for (let leaf = 0; leaf < ballots.length; leaf++) {
    const line = ballots[leaf] * width;
    for (let entry = ranges[2 * leaf]; entry < ranges[2 * leaf + 1]; entry++) cells[line + lanes[entry]] = votes[entry];
    ballots[leaf] = cells.byteOffset + 8 * line;
  }
  return ballots;
}

function addVotes(
  sums: Float64Array,
  outputs: number,
  { ranges, lanes, votes }: Votes,
  leaves: Int32Array,
  count: number,
): void {
  for (let at = 0; at < count; at++) {
    const line = at * outputs, end = ranges[2 * leaves[at] + 1];
    for (let entry = ranges[2 * leaves[at]]; entry < end; entry++) sums[line + lanes[entry]] += votes[entry];
  }
}

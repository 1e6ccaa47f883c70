import { Random } from "../../../base/random.ts";
import { sharedArray } from "../../../base/threads/shared.ts";
import type { Target } from "../../estimator.ts";
import { allRows, groupRows, take } from "../../rows.ts";
import { shuffledGroups } from "../../splits.ts";

/**
 * The rows with `share` of each class moved to the end, and how many come before those. Every class keeps a row. With
 * `groups`, whole groups are moved until they hold that share of all rows.
 */
export function setAside(
  rows: Int32Array,
  target: Target,
  share: number,
  seed: number,
  groups?: Int32Array,
): { rows: Int32Array; kept: number } {
  const labels = target.kind === "class" ? take(target.labels, rows) : new Int32Array(rows.length);
  const remaining = new Int32Array(target.kind === "class" ? target.classes : 1);
  for (let at = 0; at < rows.length; at++) remaining[labels[at]]++;
  const random = new Random(seed);
  const isTaken = groups && share > 0
    ? takeGroups(labels, remaining, share, shuffledGroups(rows, groups, random))
    : takeRows(labels, remaining, share, random);
  const kept = isTaken.reduce((left, taken) => left - taken, rows.length);
  const ordered = sharedArray(Int32Array, rows.length);
  for (let at = 0, front = 0, back = kept; at < rows.length; at++) ordered[isTaken[at] ? back++ : front++] = rows[at];
  return { rows: ordered, kept };
}

function takeRows(labels: Int32Array, remaining: Int32Array, share: number, random: Random): Uint8Array {
  const wanted = remaining.map((count) => Math.floor(count * share));
  const isTaken = new Uint8Array(labels.length);
  for (let at = 0; at < labels.length; at++) {
    if (random.below(remaining[labels[at]]--) >= wanted[labels[at]]) continue;
    isTaken[at] = 1;
    wanted[labels[at]]--;
  }
  return isTaken;
}

/** Passes over a group that would leave a class no row, or training under half of the rows. */
function takeGroups(
  labels: Int32Array,
  remaining: Int32Array,
  share: number,
  { ofRow, count }: ReturnType<typeof shuffledGroups>,
): Uint8Array {
  const isTaken = new Uint8Array(labels.length);
  let taken = 0;
  for (const members of groupRows(allRows(labels.length), ofRow, count)) {
    if (taken >= Math.floor(labels.length * share)) break;
    if (2 * (taken + members.length) > labels.length) continue;
    for (const at of members) remaining[labels[at]]--;
    if (members.some((at) => remaining[labels[at]] === 0)) {
      for (const at of members) remaining[labels[at]]++;
      continue;
    }
    for (const at of members) isTaken[at] = 1;
    taken += members.length;
  }
  return isTaken;
}

import { Random } from "../../../base/random.ts";
import type { Target } from "../../estimator.ts";
import { sharedArray } from "../../../base/threads/shared.ts";

/** The rows with `share` of each class moved to the end, and how many come before those. Every class keeps a row. */
export function setAside(
  rows: Int32Array,
  target: Target,
  share: number,
  seed: number,
): { rows: Int32Array; kept: number } {
  const classOf = target.kind === "class" ? (at: number): number => target.labels[rows[at]] : (): number => 0;
  const remaining = new Int32Array(target.kind === "class" ? target.classes : 1);
  for (let at = 0; at < rows.length; at++) remaining[classOf(at)]++;
  const wanted = remaining.map((count) => Math.floor(count * share));
  const kept = wanted.reduce((left, count) => left - count, rows.length);
  const ordered = sharedArray(Int32Array, rows.length);
  const random = new Random(seed);
  for (let at = 0, front = 0, back = kept; at < rows.length; at++) {
    const label = classOf(at);
    const isTaken = random.below(remaining[label]--) < wanted[label];
    if (isTaken) wanted[label]--;
    ordered[isTaken ? back++ : front++] = rows[at];
  }
  return { rows: ordered, kept };
}

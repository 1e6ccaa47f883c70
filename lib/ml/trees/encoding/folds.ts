import type { Random } from "../../../base/random.ts";
import { sharedArray } from "../../../base/threads/shared.ts";
import { hasDistinct, shuffledGroups } from "../../splits.ts";

export const FOLDS = 5;

/**
 * For each row the fold, from 1, that is left out of its categories' means; 0 after the first `learnFrom`. A group stays
 * in one fold, or its other rows would tell a row's label. Groups that are fewer than the folds cannot.
 */
export function drawFolds(rows: Int32Array, learnFrom: number, random: Random, groups?: Int32Array): Uint8Array {
  const folds = sharedArray(Uint8Array, rows.length);
  const learned = rows.subarray(0, learnFrom);
  if (groups && hasDistinct(learned, groups, FOLDS)) {
    shuffledGroups(learned, groups, random).ofRow.forEach((group, at) => folds[at] = 1 + group % FOLDS);
  } else for (let at = 0; at < learnFrom; at++) folds[at] = 1 + random.below(FOLDS);
  return folds;
}

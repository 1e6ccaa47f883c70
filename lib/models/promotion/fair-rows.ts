import type { Frame } from "../../table/frame.ts";
import type { ModelFacts } from "../catalog.ts";
import { idHasher, NO_HASH } from "../encoding/cell-hashes.ts";
import type { SavedModel } from "../model.ts";
import { type LearnedRows, rowHasher } from "./learned-rows.ts";

/** Keeps the held-out rows of a batch that the champion did not learn from. */
export type FairFilter = (batch: Frame) => Frame;

/**
 * Where columns have few values, different rows look alike. A row whose like both models have met favours neither, so
 * it stays. `ours` are the challenger's training rows, as the champion sees them.
 */
export function fairByRecord(champion: SavedModel, learned: LearnedRows, ours: LearnedRows): FairFilter {
  const hashRows = rowHasher(champion);
  return (batch) => {
    const hashes = hashRows(batch);
    return batch.filter((row) => {
      const isLearned = learned.has(hashes[row]);
      return isLearned === false || (isLearned && ours.has(hashes[row]));
    });
  };
}

/** For a champion with no record of its rows: what its hold-out rule tells. None if that went by the rows' order. */
export function fairByRule(
  champion: SavedModel,
  { holdout }: ModelFacts,
  challenger: ModelFacts,
  headers: readonly string[],
): FairFilter | undefined {
  if (holdout.includes(", the newest by ")) return holdout === challenger.holdout ? (batch) => batch : undefined;
  const id = champion.id && champion.headerFor(champion.id, headers);
  if (!id || !holdout.includes(", by a hash of ")) return undefined;
  const [hashIds, limit] = [idHasher(), parseFloat(holdout) * 2 ** 32];
  return (batch) => {
    const hashes = hashIds(batch, id);
    return batch.filter((row) => hashes[row] !== NO_HASH && hashes[row] < limit);
  };
}

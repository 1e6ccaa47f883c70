import type { Dataset, FitOptions } from "../../estimator.ts";
import { allRows } from "../../rows.ts";
import { share, sharedArray } from "../../../base/threads/shared.ts";
import { shareDataset } from "../../share-dataset.ts";
import { checkLayout } from "../../training.ts";
import { startTeam } from "../team.ts";
import { checkCut } from "./model.ts";
import { type Forest, votesAt } from "./votes.ts";
import { ROWS_PER_ITEM, voteOnRows } from "./voting.ts";

/** Walking a row down a tree costs about as much as training on this many of its features. */
const WALK_COST = 10;

/** What `cut({ maxDepth }).predict` gives for each depth, from one walk of the trees and on several threads. */
export async function predictAtDepths(
  { facts, arrays }: Forest,
  depths: readonly number[],
  source: Dataset,
  options: Pick<FitOptions, "rows" | "threads"> = {},
): Promise<Float64Array[]> {
  const { rows = allRows(source.rows) } = options;
  checkLayout(source, arrays.layout);
  for (const depth of depths) checkCut("maxDepth", depth, facts.maxDepth ?? Infinity);
  using team = startTeam(rows.length * facts.trees * WALK_COST, options);
  const data = team.size > 1 ? shareDataset(source) : source;
  const votesByDepth = depths.map((depth) => votesAt({ facts, arrays }, depth));
  const means = depths.map(() => sharedArray(Float64Array, rows.length * Math.max(1, facts.classes)));
  await team.map(
    voteOnRows,
    { facts, arrays, votesByDepth, data, rows: share(rows), means },
    Math.ceil(rows.length / ROWS_PER_ITEM),
  );
  return means;
}

import type { Dataset, FitOptions } from "../../estimator.ts";
import { allRows } from "../../rows.ts";
import { share } from "../../../base/threads/shared.ts";
import { shareDataset } from "../../share-dataset.ts";
import { checkLayout } from "../../training.ts";
import { joined } from "../arrays.ts";
import { startTeam } from "../team.ts";
import { checkCut } from "./model.ts";
import type { Forest } from "./votes.ts";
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
  const input = { facts, arrays, depths, data: team.size > 1 ? shareDataset(source) : source, rows: share(rows) };
  const parts = await team.map(voteOnRows, input, Math.ceil(rows.length / ROWS_PER_ITEM));
  return depths.map((_, at) => joined(parts.map((part) => part[at]), new Float64Array()));
}

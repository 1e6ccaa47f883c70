import type { Dataset, FitOptions, Target } from "../../estimator.ts";
import { trainingRows } from "../../training.ts";
import { Arena } from "../arena.ts";
import { packCoders } from "../encoding/coder.ts";
import type { Column } from "../encoding/columns.ts";
import { encode } from "../encoding/encode.ts";
import { examplesOf } from "../examples.ts";
import type { BoostingSettings } from "../settings.ts";
import { startTeam } from "../team.ts";
import { createBoard } from "./board.ts";
import { flatten } from "./flatten.ts";
import { Grower, type TreeNode } from "./growing.ts";
import { baselineOf } from "./loss.ts";
import { BoostingModel } from "./model.ts";
import { stepShards } from "./shards.ts";
import { setAside } from "./validation.ts";

/** A smaller table has too few rows to spare, unless the settings say so. */
const DEFAULT_STOPPING = { fromRows: 10_000, patience: 10 };
/** Each shard adds a set of histograms to merge at every split, which fewer rows do not repay. */
const ROWS_PER_SHARD = 16_384;

export async function fitBoosting(
  settings: BoostingSettings,
  data: Dataset,
  target: Target,
  options: FitOptions,
): Promise<BoostingModel> {
  const { seed = 0, weights, groups, progress } = options;
  const usable = trainingRows(data, target, options);
  const { patience = usable.length >= DEFAULT_STOPPING.fromRows ? DEFAULT_STOPPING.patience : 0 } = settings;
  const { rows, kept } = setAside(usable, target, patience > 0 ? settings.validationShare : 0, seed, groups);
  using team = startTeam(rows.length * data.features.length * settings.rounds, options, kept / ROWS_PER_SHARD);
  const examples = examplesOf(target, rows, weights);
  const [encoding, arena] = [{ seed, groupsLevels: true, learnFrom: kept, groups }, new Arena()];
  const { coders, columns, matrix } = await encode(team, data, examples, encoding, arena);
  const baseline = baselineOf(examples, kept);
  const problem = {
    matrix,
    examples,
    trainingRows: kept,
    slotsByOutput: Array.from(baseline, (_, output) => slotsFor(output, columns)),
    maxLeaves: settings.maxLeaves,
    shards: team.size,
  };
  const board = createBoard(problem, baseline, arena);
  const grower = new Grower(settings, board, team.steps(stepShards, board), columns, seed);

  const trees: TreeNode[] = [];
  let best = { rounds: 0, loss: grower.assess() };
  for (let round = 1; round <= settings.rounds && round - best.rounds <= Math.max(1, patience); round++) {
    for (let output = 0; output < baseline.length; output++) trees.push(grower.grow(output));
    const loss = grower.assess();
    if (loss < best.loss || kept === rows.length) best = { rounds: round, loss };
    await team.breathe();
    progress?.(round, settings.rounds);
  }
  const { classes, centre, unit } = examples;
  return new BoostingModel(
    { classes, centre, unit, rounds: best.rounds },
    { ...packCoders(coders), ...flatten(trees.slice(0, best.rounds * baseline.length)), baseline },
  );
}

/** Of a category's class shares, a class's trees see only its own. */
function slotsFor(output: number, columns: readonly Column[]): Int32Array {
  return Int32Array.from(new Set(columns.filter(({ label = output }) => label === output).map(({ slot }) => slot)));
}

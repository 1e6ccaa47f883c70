import { Random } from "../../../base/random.ts";
import type { Team } from "../../../base/threads/team.ts";
import { joined } from "../arrays.ts";
import { flatten } from "../boosting/flatten.ts";
import type { TreeNode } from "../boosting/growing.ts";
import { baselineOf } from "../boosting/loss.ts";
import { packCoders } from "../encoding/coder.ts";
import type { Encoded } from "../encoding/encode.ts";
import type { Examples } from "../examples.ts";
import { importanceOf } from "../importance.ts";
import type { TreeArrays } from "../nodes.ts";
import { createBoard, type LevelwiseSettings } from "./board.ts";
import { LevelGrower } from "./growing.ts";
import { Objective } from "./objective.ts";
import { searchLevel } from "./searching.ts";

const ROUNDS_PER_CHECK = 5;
/**
 * The learning rate gains its first value again every so many rounds. A noisy table stops while the steps are small, and
 * a clean one gets far in few rounds.
 */
const RAMP_ROUNDS = 150;
const FASTEST_RATE = 0.5;
/** A fit goes on this far beyond its best round. */
const PATIENCE = { rounds: 30, share: 0.25 };
/** An average of fits overfits later than each of them does, so they keep some rounds beyond their best. */
const KEPT_BEYOND = 0.15;

/** Trees whose leaves add to each output: the number, the log odds of the second of two classes, or each class's score. */
export type AdditiveTrees = TreeArrays & {
  readonly baseline: Float64Array;
  /** For each leaf, a value for each output. */
  readonly leafValues: Float32Array;
  /** The training rows in each leaf. */
  readonly covers: Float32Array;
  /** Each feature's share of the fall in loss. */
  readonly featureGains: Float64Array;
};

export interface LevelwiseProblem {
  readonly encoded: Encoded;
  readonly examples: Examples;
  /** The examples after this many only tell when to stop. */
  readonly training: number;
  readonly seed: number;
  /** Another model's scores for the examples. The trees are to be added to this share of them. */
  readonly headStart?: { readonly share: number; readonly scores: Float64Array };
  readonly onRound?: (round: number) => void;
}

export async function fitLevelwise(
  team: Team,
  settings: LevelwiseSettings,
  { encoded, examples, training, seed, headStart, onRound }: LevelwiseProblem,
): Promise<{ arrays: AdditiveTrees; rounds: number }> {
  const { centre, unit } = examples;
  const baseline = baselineOf(examples, training).map((score) =>
    (1 - (headStart?.share ?? 0)) * (centre + unit * score)
  );
  const first = new Float64Array(examples.rows.length * baseline.length).map((_, at) =>
    (baseline[at % baseline.length] + (headStart ? headStart.share * headStart.scores[at] : 0) - centre) / unit
  );
  const objective = new Objective(settings, examples, training, first);
  const board = createBoard(settings, encoded, training, objective.lanes);
  const random = new Random(seed, 1);
  const grower = new LevelGrower(board, team.steps(searchLevel, board), encoded.matrix, examples.rows.length, random);
  const stops = training < examples.rows.length;

  const trees: { root: TreeNode; values: Float32Array }[] = [];
  let best = { round: 0, loss: objective.validationLoss() };
  for (let round = 1, leafCount = 0; round <= settings.rounds; round++) {
    const { root, leaves } = grower.grow(objective.sample(random));
    const rate = Math.min(FASTEST_RATE, settings.learningRate * (1 + round / RAMP_ROUNDS));
    const { values, covers } = objective.step(grower.leafOf, leaves.length, rate);
    // A leaf has several values, so its node holds their place.
    leaves.forEach((leaf, at) => {
      leaf.value = leafCount++;
      leaf.cover = covers[at];
    });
    trees.push({ root, values });
    if (round % ROUNDS_PER_CHECK > 0) continue;
    const loss = objective.validationLoss();
    if (loss < best.loss) best = { round, loss };
    if (stops && round > best.round * (1 + PATIENCE.share) + PATIENCE.rounds) break;
    await team.breathe();
    onRound?.(round);
  }

  const kept = stops ? trees.slice(0, Math.ceil(best.round * (1 + KEPT_BEYOND))) : trees;
  const { leafValues: numbers, gains, ...nodes } = flatten(kept.map(({ root }) => root));
  const values = joined(kept.map((tree) => tree.values), new Float32Array());
  const { outputs } = objective;
  const leafValues = new Float32Array(values.length);
  numbers.forEach((number, leaf) => {
    for (let at = 0; at < outputs; at++) {
      leafValues[leaf * outputs + at] = unit * values[number * outputs + at];
    }
  });
  const structure = { ...packCoders(encoded.coders), ...nodes };
  const arrays = {
    ...structure,
    baseline,
    leafValues,
    featureGains: importanceOf(structure, "gain", () => gains),
  };
  return { arrays, rounds: kept.length };
}

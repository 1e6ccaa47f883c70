import type { Dataset, Feature, FitOptions, Target } from "../estimator.ts";
import { allRows, subset, take, takeFeature } from "../rows.ts";
import type { Split } from "../splits.ts";
import { trainingRows } from "../training.ts";
import { joined } from "../trees/arrays.ts";
import { encode } from "../trees/encoding/encode.ts";
import { examplesOf } from "../trees/examples.ts";
import { type AdditiveTrees, fitLevelwise } from "../trees/levelwise/fit.ts";
import { TreeScorer } from "../trees/levelwise/scoring.ts";
import { startTeam } from "../trees/team.ts";
import { fitClippedLinear, isLinearWorthFitting, linearScores } from "./linear.ts";
import { binsFor, headStartFor, type TreeMember, treeMembers } from "./plan.ts";
import { Cells, keysOf } from "./statistics/cells.ts";
import { chooseInputs, type Inputs } from "./statistics/screening.ts";
import { arrivalOf, hideOwnLabels, outcomesOf, StatisticsTable } from "./statistics/table.ts";

/** Statistics are noisy, and fine bins would let trees learn the noise. */
const STATISTICS_BINS = 32;
/** A fit's time goes as this many passes over its bytes. */
const TYPICAL_ROUNDS = 100;

export type Member = TreeMember | "linear";

/** What was learned without one fold, and what each member then scored for that fold's rows. */
export interface FoldFit {
  readonly inputs: Inputs;
  readonly trees: Record<TreeMember, { arrays: AdditiveTrees; rounds: number }>;
  readonly tested: Int32Array;
  readonly scores: Partial<Record<Member, Float64Array>>;
}

/** The test rows tell each member when to stop. Without any, `rounds` do. */
export async function fitFold(
  data: Dataset,
  target: Target,
  { train, test }: Split,
  options: FitOptions & { readonly rounds?: Record<TreeMember, number> },
): Promise<FoldFit> {
  const { seed = 0, weights, groups, progress } = options;
  const learned = trainingRows(data, target, { ...options, rows: train });
  const rows = joined([learned, test], new Int32Array());
  const { inputs, features } = treeFeatures(data, target, rows, learned.length, options);
  const table = { rows: rows.length, features };
  const ownTarget: Target = target.kind === "class"
    ? { ...target, labels: take(target.labels, rows) }
    : { ...target, values: take(target.values, rows) };
  const examples = examplesOf(ownTarget, allRows(rows.length), weights && take(weights, rows));

  using team = startTeam(rows.length * features.length * TYPICAL_ROUNDS, options, features.length / 2);
  const bins = features.map((_, at) => at < inputs.plain.length ? binsFor(learned.length) : STATISTICS_BINS);
  const encoding = { seed, groupsLevels: false, learnFrom: learned.length, bins, groups: groups && take(groups, rows) };
  const encoded = await encode(team, table, examples, encoding);
  const members = Object.entries(
    treeMembers({ rows: learned.length, features: encoded.matrix.width, classes: examples.classes }),
  );
  const fit = { inputs, trees: {}, tested: test, scores: {} } as FoldFit;
  const linear = isLinearWorthFitting(data, target)
    ? linearScores(await fitClippedLinear(data, target, { rows: learned, weights }), subset(data, rows))
    : undefined;
  const firstTested = learned.length * (examples.classes > 2 ? examples.classes : 1);
  if (linear) fit.scores.linear = linear.slice(firstTested);
  for (const [at, [name, planned]] of members.entries()) {
    const member = name as TreeMember;
    const settings = { ...planned, rounds: options.rounds?.[member] ?? planned.rounds };
    const onRound = (round: number): void =>
      progress?.(Math.round(100 * (at + round / settings.rounds)), 100 * members.length);
    const headStart = member === "residual" && linear ? { share: headStartFor(data), scores: linear } : undefined;
    const problem = { encoded, examples, training: learned.length, seed: 2 * seed + at, headStart, onRound };
    const { arrays } = fit.trees[member] = await fitLevelwise(team, settings, problem);
    const scores = fit.scores[member] = headStart?.scores.subarray(firstTested).map((score) =>
      headStart.share * score
    ) ??
      new Float64Array(test.length * arrays.baseline.length);
    new TreeScorer(arrays).add(table, examples.rows.subarray(learned.length), 1, scores);
  }
  return fit;
}

/** The features of `rows`, of which the first `training` are learned from. */
function treeFeatures(
  data: Dataset,
  target: Target,
  rows: Int32Array,
  training: number,
  { seed = 0, groups }: FitOptions,
): { inputs: Inputs; features: Feature[] } {
  const learned = rows.subarray(0, training);
  const outcomes = outcomesOf(target, learned);
  const inputs = chooseInputs(data, target, learned, outcomes.width, seed);
  const features = inputs.plain.map((at) => takeFeature(data.features[at], rows));
  if (inputs.sources.length === 0) return { inputs, features };
  const arrival = arrivalOf(groups ? take(groups, learned) : allRows(training), seed);
  for (const source of inputs.sources) {
    const keys = keysOf(data, source, rows);
    const cells = new Cells(keys.subarray(0, training));
    const statistics = StatisticsTable.learn(cells, outcomes).lookUp(keys);
    hideOwnLabels(statistics, cells, outcomes, arrival);
    features.push(...statistics);
  }
  return { inputs, features };
}

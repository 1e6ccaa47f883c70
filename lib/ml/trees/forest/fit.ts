import { QuiverError } from "../../../base/errors.ts";
import type { Dataset, FitOptions, Target } from "../../estimator.ts";
import type { Job } from "../../../base/threads/job.ts";
import { sharedArray } from "../../../base/threads/shared.ts";
import type { Team } from "../../../base/threads/team.ts";
import { trainingRows } from "../../training.ts";
import { Arena } from "../arena.ts";
import { packCoders } from "../encoding/coder.ts";
import { packColumns } from "../encoding/columns.ts";
import { type Encoding, learnEncoding, writeMatrix } from "../encoding/encode.ts";
import { examplesOf } from "../examples.ts";
import type { ForestSettings, TreeSettings } from "../settings.ts";
import { startTeam } from "../team.ts";
import { MAX_ROWS } from "./bag.ts";
import { type Growing, growTrees, type Plan } from "./growing.ts";
import { ForestModel } from "./model.ts";
import { batchesOnParts, dealTrees, growOnParts } from "./parts.ts";
import { createAmounts, fillAmounts } from "./sample.ts";
import { joinTrees, type Trees } from "./trees.ts";

/** What a thread takes of the shared memory: two lists of rows, and at most so much for histograms and tables. */
const THREAD_BYTES = { perRow: 8, more: 2 ** 23 };

export async function fitForest(
  settings: ForestSettings,
  data: Dataset,
  target: Target,
  options: FitOptions,
): Promise<ForestModel> {
  const { seed = 0, weights, groups, progress } = options;
  const rows = trainingRows(data, target, options);
  const treeRows = Math.min(rows.length, settings.maxRows ?? Infinity);
  if (treeRows > MAX_ROWS) {
    throw new QuiverError(
      `A tree learns from at most ${MAX_ROWS} rows, not ${treeRows}. Use a forest with \`maxRows\`.`,
    );
  }
  using team = startTeam(rows.length * data.features.length * settings.trees, options);
  const examples = examplesOf(target, sortedByClass(rows, target), weights);
  const encoding = await learnEncoding(team, data, examples, {
    seed,
    groupsLevels: false,
    learnFrom: rows.length,
    groups,
  });
  const { coders, columns } = encoding;
  const tries = triesOf(settings.maxFeatures ?? (target.kind === "class" ? "sqrt" : "all"), columns.length);
  const plan = { settings, columns, examples, tries, seed };
  const parts = Math.ceil(rows.length / treeRows);
  const trees = parts > 1
    ? await grow(team, growOnParts, {
      ...plan,
      encoding,
      parts,
      batches: batchesOnParts(settings.trees, parts, team.size),
    }, progress)
    : await grow(team, growTrees, await onAllRows(team, plan, encoding), progress);
  const { classes, centre, unit } = examples;
  return new ForestModel(
    { classes, centre, unit, trees: settings.trees, maxDepth: settings.maxDepth ?? null },
    { ...packCoders(coders), ...packColumns(columns), ...joinTrees(trees) },
  );
}

/** Encodes the examples into one memory. Each thread adds its lists of rows, so only as many work as find room. */
async function onAllRows(team: Team, plan: Omit<Plan, "batches">, encoding: Encoding): Promise<Growing> {
  const { examples, settings: { trees } } = plan;
  const arena = new Arena();
  const matrix = await writeMatrix(team, encoding, arena);
  const amounts = createAmounts(examples, arena);
  fillAmounts(amounts, examples, examples.rows.length);
  const fitting = Math.max(
    1,
    Math.floor(arena.room / (THREAD_BYTES.perRow * examples.rows.length + THREAD_BYTES.more)),
  );
  const batches = dealTrees(trees, fitting < team.size ? fitting : trees);
  return { ...plan, memory: arena.memory, matrix, amounts, batches };
}

/** The trees, by their numbers. */
async function grow<Input extends Plan>(
  team: Team,
  job: Job<Input, Trees[]>,
  input: Input,
  progress: FitOptions["progress"],
): Promise<Trees[]> {
  const { batches, settings } = input;
  const onBatch = (done: number): void =>
    progress?.(Math.round(settings.trees * done / batches.length), settings.trees);
  const grown = await team.map(job, input, batches.length, onBatch);
  const trees = new Array<Trees>(settings.trees);
  batches.forEach((numbers, batch) => numbers.forEach((tree, at) => trees[tree] = grown[batch][at]));
  return trees;
}

export function fitTree(
  settings: TreeSettings,
  data: Dataset,
  target: Target,
  options: FitOptions,
): Promise<ForestModel> {
  return fitForest({ ...settings, trees: 1, bootstrap: false, exactSplits: true }, data, target, options);
}

function triesOf(rule: NonNullable<ForestSettings["maxFeatures"]>, columns: number): number {
  const tries = typeof rule === "number"
    ? (rule < 1 ? rule * columns : rule)
    : { all: columns, sqrt: Math.sqrt(columns), log2: Math.log2(columns) }[rule];
  return Math.min(columns, Math.max(1, Math.floor(tries))) | 0;
}

function sortedByClass(rows: Int32Array, target: Target): Int32Array {
  if (target.kind === "number") return rows;
  const { labels, classes } = target;
  const next = new Int32Array(classes + 1);
  for (let at = 0; at < rows.length; at++) next[labels[rows[at]] + 1]++;
  for (let label = 0; label < classes; label++) next[label + 1] += next[label];
  const sorted = sharedArray(Int32Array, rows.length);
  for (let at = 0; at < rows.length; at++) sorted[next[labels[rows[at]]]++] = rows[at];
  return sorted;
}

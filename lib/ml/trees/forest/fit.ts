import { QuiverError } from "../../../base/errors.ts";
import type { Dataset, FitOptions, Target } from "../../estimator.ts";
import { sharedArray } from "../../../base/threads/shared.ts";
import { trainingRows } from "../../training.ts";
import { Arena } from "../arena.ts";
import { packCoders } from "../encoding/coder.ts";
import { packColumns } from "../encoding/columns.ts";
import { encode } from "../encoding/encode.ts";
import { examplesOf } from "../examples.ts";
import type { ForestSettings, TreeSettings } from "../settings.ts";
import { startTeam } from "../team.ts";
import { MAX_ROWS } from "./bag.ts";
import { growTrees } from "./growing.ts";
import { ForestModel } from "./model.ts";
import { amountsOf } from "./sample.ts";
import { joinTrees } from "./trees.ts";

export async function fitForest(
  settings: ForestSettings,
  data: Dataset,
  target: Target,
  options: FitOptions,
): Promise<ForestModel> {
  const { seed = 0, weights, groups, progress } = options;
  const rows = trainingRows(data, target, options);
  if (rows.length > MAX_ROWS) {
    throw new QuiverError(`A forest learns from at most ${MAX_ROWS} rows, not ${rows.length}. Train on a sample.`);
  }
  using team = startTeam(rows.length * data.features.length * settings.trees, options);
  const examples = examplesOf(target, sortedByClass(rows, target), weights);
  const encoding = { seed, groupsLevels: false, learnFrom: rows.length, groups };
  const arena = new Arena();
  const { coders, columns, matrix } = await encode(team, data, examples, encoding, arena);
  const tries = triesOf(settings.maxFeatures ?? (target.kind === "class" ? "sqrt" : "all"), columns.length);
  const trees = await team.map(
    growTrees,
    { settings, memory: arena.memory, amounts: amountsOf(examples, arena), matrix, columns, examples, tries, seed },
    settings.trees,
    progress,
  );
  const { classes, centre, unit } = examples;
  return new ForestModel(
    { classes, centre, unit, trees: settings.trees, maxDepth: settings.maxDepth ?? null },
    { ...packCoders(coders), ...packColumns(columns), ...joinTrees(trees) },
  );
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

import type { Model } from "../../../ml/estimator.ts";
import { permutationImportance } from "../../../ml/permutation.ts";
import { PreparedModel } from "../../../ml/prepare/model.ts";
import { allRows } from "../../../ml/rows.ts";
import { SavedModel } from "../../../models/model.ts";
import type { Table } from "../../../table/table.ts";
import type { RunOf } from "../../late.ts";
import { loadDataset } from "../dataset.ts";
import type { importance } from "./tasks.ts";

const PERMUTED_ROWS = 2000;
const MOST_CHARTED = 30;

const MEANINGS = {
  gain: "Share of the fall in loss at the feature's splits",
  depth: "Sum of 2^-depth over the feature's splits",
  permutation: "Rise in held-out loss when the feature is shuffled",
};

export const run: RunOf<typeof importance> = ({ model: file, rows, kind, seed }, { chart }) => {
  const model = SavedModel.decode(file);
  const ofTrees = kind === "permutation" ? undefined : treeImportance(model.learner, kind);
  const values = ofTrees ?? permuted(model, rows, seed);
  const ranked = model.schema.encoders.map(({ name }, at) => ({ feature: name, importance: values[at] ?? 0 }))
    .sort((a, b) => b.importance - a.importance);
  const shown = ranked.slice(0, MOST_CHARTED);
  chart({
    kind: "bar",
    title: "Feature importance",
    caption: MEANINGS[ofTrees ? kind : "permutation"],
    x: shown.map(({ feature }) => feature),
    series: [{ name: "importance", values: shown.map(({ importance }) => importance) }],
  });
  return ranked;
};

function treeImportance(model: Model, kind: "gain" | "depth"): ArrayLike<number> | undefined {
  if (!(model instanceof PreparedModel)) {
    return "importance" in model && typeof model.importance === "function" ? model.importance(kind) : undefined;
  }
  const { kept, layout } = model.steps;
  const ofKept = treeImportance(model.inner, kind);
  return ofKept && Array.from(layout, (_, feature) => ofKept[kept.indexOf(feature)] ?? 0);
}

function permuted({ schema, learner }: SavedModel, table: Table, seed: number): number[] {
  const { data, target } = loadDataset(table, schema);
  // A class that the model never saw has no probability to lose.
  const rows = allRows(data.rows).filter((row) => target.kind === "number" || target.labels[row] < target.classes);
  if (rows.length === 0) return [];
  return permutationImportance(learner, data, target, { rows, seed, repeats: 1, maxRows: PERMUTED_ROWS });
}

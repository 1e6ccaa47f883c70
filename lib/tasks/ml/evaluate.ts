import { bytes, table, task, type TaskContext, value } from "quiver";
import { countOf } from "../../base/units.ts";
import { classScores } from "../../ml/metrics.ts";
import { SavedModel, Tally } from "../../models/mod.ts";
import { describeScores, scoresSchema } from "../../models/tally.ts";
import type { Table } from "../../table/table.ts";

/** Scores the model file on raw held-out rows, as it will score new ones. */
export const evaluate = task({
  inputs: { model: bytes(), rows: table() },
  output: value(scoresSchema),
  run({ model, rows }, { chart, metric, note, progress }) {
    const tally = tallyOn(SavedModel.decode(model), rows, progress);
    const scores = tally.scores()!;
    for (const [name, score] of Object.entries(scores)) metric(name, score);
    note(`On ${countOf(tally.rows, "held-out row")}: ${describeScores(scores)}.`);
    const { classes, confusion } = tally;
    if (classes.length === 0) return scores;
    const chosen = classes.filter((_, at) => confusion.some((counts) => counts[at] > 0));
    if (chosen.length === 1) {
      note(
        `The model predicts "${chosen[0]}" for every held-out row, so it may have learned nothing. ` +
          "Try less regularization, another learner or more rows.",
      );
    }
    const axes = { xLabel: "Predicted", yLabel: "Actual", x: classes, y: classes };
    chart({ kind: "heatmap", title: "Confusion matrix", caption: "Held-out rows", ...axes, values: confusion });
    chart({
      kind: "table",
      title: "Scores by class",
      columns: ["Class", "Rows", "Precision", "Recall", "F1"],
      rows: classScores(confusion).map(({ support, precision, recall, f1 }, at) => [
        classes[at],
        support,
        ...[precision, recall, f1].map((score) => Number(score.toFixed(4))),
      ]),
    });
    return scores;
  },
});

export function tallyOn(model: SavedModel, rows: Table, progress: TaskContext["progress"]): Tally {
  const tally = new Tally(model.label.kind === "class" ? model.label.classes : []);
  for (const batch of rows.batches()) progress(tally.add(model.score(batch)).rows, rows.numRows, "rows");
  return tally;
}

import type { TaskContext } from "quiver";
import { countOf } from "../../../base/text/units.ts";
import { sumOf } from "../../../ml/sum.ts";
import { Evaluation } from "../../../models/evaluation.ts";
import { SavedModel } from "../../../models/model.ts";
import { describeScores } from "../../../models/scores.ts";
import type { Table } from "../../../table/table.ts";
import type { RunOf } from "../../late.ts";
import { evaluationCharts } from "./evaluation-charts.ts";
import type { evaluate } from "./tasks.ts";

const FEW_OF_A_CLASS = 10;

export const run: RunOf<typeof evaluate> = ({ model: file, rows }, { chart, metric, note, progress }) => {
  const model = SavedModel.decode(file);
  const evaluation = evaluationOn(model, rows, progress);
  const scores = evaluation.scores()!;
  for (const [name, score] of Object.entries(scores)) metric(name, score);
  note(`On ${countOf(evaluation.rows, "held-out row")}: ${describeScores(scores, model.schema.metric)}.`);
  const { classes, confusion } = evaluation;
  const sizes = confusion.map((counts) => sumOf(counts));
  const fewest = Math.min(...sizes);
  if (classes.length === 2 && fewest < FEW_OF_A_CLASS && Math.max(...sizes) >= FEW_OF_A_CLASS) {
    note(
      `The held-out rows have only ${fewest} of "${classes[sizes.indexOf(fewest)]}", so their scores are rough. ` +
        "Those of cross-validation rest on more.",
    );
  }
  const chosen = classes.filter((_, at) => confusion.some((counts) => counts[at] > 0));
  if (chosen.length === 1) {
    note(
      `The model predicts "${chosen[0]}" for every held-out row, so it may have learned nothing. ` +
        "Try less regularization, another learner or more rows; for a rare class, set a threshold.",
    );
  }
  evaluationCharts(evaluation).forEach((shown) => chart(shown));
  return scores;
};

function evaluationOn(model: SavedModel, rows: Table, progress: TaskContext["progress"]): Evaluation {
  const evaluation = new Evaluation(model.label);
  for (const batch of rows.batches()) progress(evaluation.add(model.score(batch)).rows, rows.numRows, "rows");
  return evaluation;
}

import { countOf } from "../../../base/text/units.ts";
import { sumOf } from "../../../ml/sum.ts";
import { SavedModel } from "../../../models/model.ts";
import { gatherEvidence } from "../../../models/promotion/evidence.ts";
import { describeScores } from "../../../models/scores.ts";
import type { RunOf } from "../../late.ts";
import { evaluationCharts } from "./evaluation-charts.ts";
import type { evaluate } from "./tasks.ts";

const FEW_OF_A_CLASS = 10;

export const run: RunOf<typeof evaluate> = ({ model: file, rows, train }, { chart, metric, note, progress }) => {
  const model = SavedModel.decode(file);
  const { evidence, evaluation, scores } = gatherEvidence(
    model,
    train,
    rows,
    (done) => progress(done, rows.numRows, "rows"),
  );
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
  const { name, test } = evidence.baseline;
  note(`The baseline, ${name}, has ${describeScores(test, model.schema.metric)} on the held-out rows.`);
  return { scores, evidence };
};

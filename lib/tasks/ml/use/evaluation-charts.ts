import type { Chart } from "../../../dag/chart.ts";
import { classScores, likeliestClasses } from "../../../ml/metrics.ts";
import { Ranking } from "../../../ml/ranking.ts";
import { allRows, sampleRows } from "../../../ml/rows.ts";
import type { Evaluation } from "../../../models/evaluation.ts";
import { decisionOf } from "../../../models/encoding/label.ts";

const ROC_STEPS = 200;
const MOST_CURVES = 10;
const CALIBRATION_BINS = 10;
const MOST_POINTS = 1000;

export function evaluationCharts(evaluation: Evaluation): Chart[] {
  const { label, actual, outputs } = evaluation;
  if (label.kind === "number") return [residualChart(actual, outputs)];
  const labels = new Int32Array(actual);
  const positive = label.classes.length === 2 ? decisionOf(label).positive ?? 1 : undefined;
  return [
    ...confusionCharts(evaluation),
    ...rocCharts(labels, outputs, label.classes, positive),
    calibrationChart(labels, outputs, label.classes, positive),
  ];
}

function confusionCharts({ classes, confusion }: Evaluation): Chart[] {
  const axes = { xLabel: "Predicted", yLabel: "Actual", x: classes, y: classes };
  return [{ kind: "heatmap", title: "Confusion matrix", caption: "Held-out rows", ...axes, values: confusion }, {
    kind: "table",
    title: "Scores by class",
    columns: ["Class", "Rows", "Precision", "Recall", "F1"],
    rows: classScores(confusion).map(({ support, precision, recall, f1 }, at) => [
      classes[at],
      support,
      ...[precision, recall, f1].map((score) => Number(score.toFixed(4))),
    ]),
  }];
}

function rocCharts(labels: Int32Array, outputs: Float64Array, classes: readonly string[], positive?: number): Chart[] {
  const x = Array.from({ length: ROC_STEPS + 1 }, (_, step) => step / ROC_STEPS);
  const curves = (positive === undefined ? [...classes.keys()] : [positive]).flatMap((code) => {
    const ranking = new Ranking(labels, outputs, code);
    return ranking.hasBothSides
      ? [{ name: classes[code], values: ranking.truePositiveRates(x), auc: ranking.auc() }]
      : [];
  });
  if (curves.length === 0) return [];
  const weakest = curves.sort((a, b) => a.auc - b.auc).slice(0, MOST_CURVES);
  return [{
    kind: "line",
    title: "ROC curve",
    caption: curves.length > MOST_CURVES ? `The ${MOST_CURVES} classes of lowest AUC` : "Held-out rows",
    xLabel: "False positive rate",
    yLabel: "True positive rate",
    x,
    series: [...weakest.map(({ name, values }) => ({ name, values })), { name: "by chance", values: x, guide: true }],
  }];
}

/** Of two classes it follows the positive one, and of more each row's likeliest. */
function calibrationChart(
  labels: Int32Array,
  outputs: Float64Array,
  classes: readonly string[],
  positive?: number,
): Chart {
  const bins = Array.from({ length: CALIBRATION_BINS }, () => ({ rows: 0, promised: 0, hits: 0 }));
  likeliestClasses(outputs, classes.length).forEach((likeliest, row) => {
    const code = positive ?? likeliest;
    const probability = outputs[row * classes.length + code];
    const bin = bins[Math.min(Math.floor(probability * CALIBRATION_BINS), CALIBRATION_BINS - 1)];
    bin.rows++;
    bin.promised += probability;
    bin.hits += Number(labels[row] === code);
  });
  const filled = bins.filter(({ rows }) => rows > 0);
  const x = filled.map(({ rows, promised }) => Number((promised / rows).toFixed(4)));
  return {
    kind: "line",
    title: "Calibration",
    caption: "Held-out rows, in tenths of probability",
    xLabel: `Probability of ${positive === undefined ? "the likeliest class" : classes[positive]}`,
    yLabel: "Share that had the class",
    x,
    series: [{ name: "model", values: filled.map(({ rows, hits }) => hits / rows) }, {
      name: "ideal",
      values: x,
      guide: true,
    }],
  };
}

function residualChart(actual: Float64Array, predicted: Float64Array): Chart {
  const shown = sampleRows(allRows(actual.length), MOST_POINTS, 0);
  const points = Array.from(shown, (row) => ({ x: predicted[row], y: actual[row] - predicted[row] }));
  return {
    kind: "scatter",
    title: "Residuals",
    caption: shown.length < actual.length ? "A sample of the held-out rows" : "Held-out rows",
    xLabel: "Predicted",
    yLabel: "Actual minus predicted",
    series: [{ name: "rows", points }],
  };
}

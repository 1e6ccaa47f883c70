import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { confusionAt, countByProbability, decide, tuneThreshold } from "../../lib/ml/decision.ts";
import { Ranking } from "../../lib/ml/ranking.ts";
import { Evaluation } from "../../lib/models/evaluation.ts";
import { mainScore } from "../../lib/models/scores.ts";
import { assertClose } from "../ml/compare.ts";
import { testNeeding } from "../support/needs.ts";

const PYTHON = Deno.env.get("QUIVER_TEST_PYTHON");

const SKLEARN = `
import json, sys
import numpy as np
from sklearn import metrics as m
two, three, numbers = [(np.array(y), np.array(p).reshape(len(y), -1)) for y, p in json.loads(sys.argv[1])]
(y, p), (z, q), (a, b) = two, three, numbers
print(json.dumps([
  dict(auc=m.roc_auc_score(y == 0, p[:, 0]), averagePrecision=m.average_precision_score(y == 0, p[:, 0]),
       logLoss=m.log_loss(y, p), accuracy=m.accuracy_score(y == 0, p[:, 0] >= 0.3)),
  dict(auc=m.roc_auc_score(z, q, multi_class="ovr"), averagePrecision=m.average_precision_score(z, q),
       logLoss=m.log_loss(z, q), macroF1=m.f1_score(z, q.argmax(1), average="macro")),
  dict(rmse=m.root_mean_squared_error(a, b), mae=m.mean_absolute_error(a, b), r2=m.r2_score(a, b)),
]))`;

/** Probabilities from few values, so that many rows tie. */
function guesses(classes: string[], decision = {}) {
  const random = new Random(classes.length);
  const labels = Array.from({ length: 300 }, () => random.below(classes.length));
  const outputs = Float64Array.from(labels.flatMap((label) => {
    const votes = classes.map((_, code) => 1 + random.below(4) + Number(code === label));
    return votes.map((vote) => vote / votes.reduce((sum, one) => sum + one));
  }));
  const predicted = Array.from(decide(outputs, classes.length, decision), (code) => classes[code]);
  return { labels, scored: { outputs, predicted, truth: labels.map((code) => classes[code]) } };
}

testNeeding("Python, named by QUIVER_TEST_PYTHON", PYTHON, "every metric equals scikit-learn's", async () => {
  const [two, three] = [guesses(["a", "b"], { positive: 0, threshold: 0.3 }), guesses(["a", "b", "c"])];
  const truth = three.labels.map((label, row) => label * 10 + row % 7);
  const predicted = two.labels.map((label, row) => truth[row] * 0.8 + label * 5);
  const ours = [
    new Evaluation({ kind: "class", column: "y", classes: ["a", "b"], positive: "a" }).add(two.scored),
    new Evaluation({ kind: "class", column: "y", classes: ["a", "b", "c"] }).add(three.scored),
    new Evaluation({ kind: "number", column: "y" }).add({ truth, predicted, outputs: new Float64Array(predicted) }),
  ];
  const cases = [...[two, three].map(({ labels, scored }) => [labels, [...scored.outputs]]), [truth, predicted]];
  const { stdout } = await new Deno.Command(PYTHON!, {
    args: ["-c", SKLEARN, JSON.stringify(cases)],
    stderr: "inherit",
  }).output();
  const theirs: Record<string, number>[] = JSON.parse(new TextDecoder().decode(stdout));
  ours.forEach((evaluation, at) => {
    const scores = evaluation.scores()!;
    assertClose(Object.keys(theirs[at]).map((name) => scores[name]), Object.values(theirs[at]), 1e-12);
  });
});

Deno.test("an undefined metric is left out, an unknown class is a mistake, and unlabelled rows do not count", () => {
  const evaluation = new Evaluation({ kind: "class", column: "y", classes: ["a", "b"] });
  evaluation.add({ truth: [null, "b"], predicted: ["a", "b"], outputs: Float64Array.of(1, 0, 0.5, 0.5) });
  assert.deepEqual(evaluation.scores(), { accuracy: 1, weightedF1: 1, macroF1: 1, logLoss: Math.LN2 });
  assert.equal(mainScore(evaluation.scores()!, "auc").metric, "accuracy");
  evaluation.add({ truth: ["c"], predicted: ["a"], outputs: Float64Array.of(0.9, 0.1) });
  assert.equal(evaluation.scores()!.auc, 1);
  assert.ok(mainScore(evaluation.scores()!, "logLoss").merit < -18);
});

Deno.test("the ROC curve rises at a step and slopes through a tie", () => {
  const probabilities = Float64Array.from([0.9, 0.5, 0.5, 0.1].flatMap((chance) => [1 - chance, chance]));
  const ranking = new Ranking(Int32Array.of(1, 1, 0, 0), probabilities, 1);
  assert.deepEqual(ranking.truePositiveRates([0, 0.25, 0.5, 1]), [0.5, 0.75, 1, 1]);
});

Deno.test("a tuned threshold lies in the middle of the gap between the classes", () => {
  const probabilities = Float64Array.from([0.0105, 0.1005, 0.2005, 0.3005].flatMap((chance) => [chance, 1 - chance]));
  const counts = countByProbability(Int32Array.of(1, 1, 0, 0), probabilities, 0);
  for (const goal of ["f1", "balanced"] as const) assert.equal(tuneThreshold(counts, goal), 0.151);
  assert.deepEqual(confusionAt(counts, 0.25), [[2, 0], [1, 1]]);
});

import assert from "node:assert/strict";
import * as metrics from "../../lib/ml/metrics.ts";
import { softmax } from "../../lib/ml/softmax.ts";
import { columnOf } from "../../lib/ml/training.ts";
import { assertClose, ROUNDING, sklearn } from "./compare.ts";
import { generate } from "./reference/generate.ts";

Deno.test("every metric equals scikit-learn's, also with absent classes and confident mistakes", () => {
  for (const { recipe, ...wanted } of sklearn.scores) {
    const { data, labels } = generate(recipe);
    const { classes } = recipe;
    const columns = data.features.map(columnOf);
    const probabilities = new Float64Array(data.rows * classes)
      .map((_, at) => 3 * columns[at % classes][Math.floor(at / classes)]);
    for (let row = 0; row < data.rows; row++) softmax(probabilities, row * classes, classes);
    const confusion = metrics.confusionMatrix(labels, metrics.likeliestClasses(probabilities, classes), classes);
    const byClass = metrics.classScores(confusion);
    const found: Record<string, number | number[]> = {
      confusion: confusion.flat(),
      accuracy: metrics.accuracy(confusion),
      precision: byClass.map(({ precision }) => precision),
      recall: byClass.map(({ recall }) => recall),
      f1: byClass.map(({ f1 }) => f1),
      macroF1: metrics.macroF1(confusion),
      weightedF1: metrics.weightedF1(confusion),
      logLoss: metrics.logLoss(labels, probabilities, classes),
      rmse: metrics.rmse(labels, columns[0]),
      meanProportionalError: metrics.meanProportionalError(labels, columns[0]),
    };
    for (const name in wanted) assertClose([found[name]].flat(), [wanted[name]].flat(), ROUNDING, name);
  }
});

Deno.test("the proportional error divides by the size of the actual, or by 1 where it is 0", () => {
  assert.equal(metrics.meanProportionalError([0, -4, 0.5], [3, -2, 1]), (3 + 0.5 + 1) / 3);
});

Deno.test("no rows, unequal lengths, NaN and unknown labels are refused", () => {
  assert.throws(() => metrics.rmse([], []), /no rows/);
  assert.throws(() => metrics.rmse([1, 2], [1]), /1 predictions against 2 rows/);
  assert.throws(() => metrics.meanProportionalError([NaN], [1]), /missing or infinite/);
  assert.throws(() => metrics.logLoss(Int32Array.of(0), Float64Array.of(NaN, NaN), 2), /missing or infinite/);
  assert.throws(() => metrics.confusionMatrix(Int32Array.of(2), Int32Array.of(0), 2), /label 2/);
});

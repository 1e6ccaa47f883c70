/** Quiver's side of the forest and boosting cases: fits one learner on a matrix, as peers/fit_*.py do. */
import type { Dataset } from "../lib/ml/estimator.ts";
import type { LearnerSpec } from "../lib/ml/learner-spec.ts";
import { createEstimator } from "../lib/ml/learners.ts";
import { accuracy, confusionMatrix, likeliestClasses } from "../lib/ml/metrics.ts";
import { share } from "../lib/base/threads/shared.ts";
import type { Matrix } from "./data/matrix.ts";
import { CORES } from "./harness/bench.ts";

function load({ path, features, trainRows }: Matrix): { data: Dataset; labels: Int32Array }[] {
  const cells = new Float32Array(Deno.readFileSync(path).buffer);
  const rows = cells.length / (features + 1);
  return [[0, trainRows], [trainRows, rows]].map(([start, end]) => {
    const column = (at: number): Float32Array => cells.subarray(at * rows + start, at * rows + end);
    const columns = Array.from(
      { length: features },
      (_, at) => ({ kind: "number", values: share(column(at)) } as const),
    );
    return { data: { rows: end - start, features: columns }, labels: Int32Array.from(column(features)) };
  });
}

const { matrix, learner }: { matrix: Matrix; learner: LearnerSpec } = JSON.parse(Deno.args[0]);
const [train, test] = load(matrix);
const target = { kind: "class", labels: train.labels, classes: 2 } as const;
const began = performance.now();
const model = await createEstimator(learner).fit(train.data, target, { seed: 1, threads: CORES });
const ms = performance.now() - began;
const predicted = likeliestClasses(model.predict(test.data), 2);
console.log(JSON.stringify({ ms, accuracy: accuracy(confusionMatrix(test.labels, predicted, 2)) }));

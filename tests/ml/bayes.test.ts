import { createEstimator } from "../../lib/ml/learners.ts";
import { assertClose, category, classes, compareWithSklearn, dataset, numbers, ROUNDING } from "./compare.ts";

Deno.test("naive Bayes gives the probabilities of scikit-learn's GaussianNB and CategoricalNB", async () => {
  // The reference smooths no variance, and this much is lost in rounding.
  await compareWithSklearn("bayes", { model: "bayes", varianceSmoothing: 1e-20 }, ROUNDING);
});

Deno.test("a missing number, a constant column and an unseen level leave the class shares as they are", async () => {
  const data = dataset(numbers(1, 2, 3, 9), numbers(5, 5, 5, 5), category(3, 0, 0, 0, 1));
  const model = await createEstimator({ model: "bayes" }).fit(data, classes(2, 0, 0, 0, 1));
  const silent = dataset(numbers(NaN, NaN), numbers(5, 80), category(3, 2, 7));
  assertClose(model.predict(silent), [0.75, 0.25, 0.75, 0.25], ROUNDING);
});

import { contributionsOf } from "../../lib/ml/contributions.ts";
import type { LearnerSpec } from "../../lib/ml/learner-spec.ts";
import { createEstimator } from "../../lib/ml/learners.ts";
import { withPreparation } from "../../lib/ml/prepare/pipeline.ts";
import { allRows, subset } from "../../lib/ml/rows.ts";
import { PathWeights } from "../../lib/ml/trees/path-weights.ts";
import { generate } from "./reference/generate.ts";
import { amounts, assertNear, dataset, numbers, times } from "./trees/support.ts";

const factorial = (count: number): number => count < 2 ? 1 : count * factorial(count - 1);

/** Shapley values by their definition. A coalition is a bit for each player. */
function shapley(players: number, worth: (coalition: number) => number) {
  const worths = times(2 ** players, worth);
  return times(players, (player) =>
    worths.reduce((sum, own, coalition) => {
      if (coalition >> player & 1) return sum;
      const size = coalition.toString(2).replaceAll("0", "").length;
      return sum +
        factorial(size) * factorial(players - size - 1) / factorial(players) * (worths[coalition | 1 << player] - own);
    }, 0));
}

Deno.test("where features are independent, contributions are the Shapley values of the predictions", async () => {
  const digit = (row: number, at: number) => Math.floor(row / 3 ** at) % 3;
  const data = dataset(...[0, 1, 2, 3].map((at) => numbers(times(81, (row) => digit(row, at)))));
  const target = amounts(times(81, (row) => digit(row, 0) * digit(row, 1) ** 2 + Math.sin(row)));
  const specs: LearnerSpec[] = [{ model: "tree", maxDepth: 6 }, { model: "boosting", minLeaf: 1, rounds: 5 }, {
    model: "linear",
  }];
  for (const spec of specs) {
    const model = await createEstimator(spec).fit(data, target);
    const [predictions, values] = [model.predict(data), contributionsOf(model, data, new Int32Array(81))];
    for (const row of [0, 41, 77]) {
      const worth = (known: number) => {
        const alike = predictions.filter((_, other) =>
          [0, 1, 2, 3].every((at) => !(known >> at & 1) || digit(other, at) === digit(row, at))
        );
        return alike.reduce((sum, value) => sum + value) / alike.length;
      };
      assertNear(values.subarray(5 * row, 5 * row + 5), [...shapley(4, worth), worth(0)], 1e-9, spec.model);
    }
  }
});

Deno.test("a long path's weights are Shapley values too", () => {
  const [path, strays] = [new PathWeights(), 0b100000100100];
  path.features.push(...allRows(12));
  path.shares.set(times(12, (at) => 0.3 + at / 20));
  path.begin();
  const worth = (known: number) =>
    times(12, (at) => known >> at & 1 ? ~strays >> at & 1 : path.shares[at]).reduce((a, b) => a * b);
  assertNear(path.weights.subarray(path.weigh(strays)).subarray(0, 12), shapley(12, worth), 1e-12);
});

Deno.test("every learner's contributions add up to its score", async () => {
  for (const count of [undefined, 2, 3]) {
    const { data, target } = generate({
      seed: 2,
      rows: 300,
      numbers: 3,
      levels: [4, 60],
      missing: 0.1,
      classes: count,
    });
    const [some, width] = [subset(data, allRows(5)), count ?? 1];
    const estimators = {
      auto: createEstimator({ model: "auto" }),
      forest: createEstimator({ model: "forest", trees: 5 }),
      boosting: createEstimator({ model: "boosting", rounds: 5 }),
      prepared: withPreparation(createEstimator({ model: count ? "logistic" : "linear" }), {
        select: true,
        scale: "standard",
      }),
    };
    for (const [name, estimator] of Object.entries(estimators)) {
      const model = await estimator.fit(data, target);
      const byClass = Array.from(
        { length: width },
        (_, label) => contributionsOf(model, some, new Int32Array(5).fill(label)),
      );
      const outputs = times(5, (row) => row).flatMap((row) => {
        const scores = byClass.map((values) =>
          values.subarray(6 * row, 6 * row + 6).reduce((sum, value) => sum + value)
        );
        if (!count || name === "forest") return scores;
        const odds = scores.map(Math.exp);
        return odds.map((own) => own / (count === 2 ? 1 + own : odds.reduce((sum, one) => sum + one)));
      });
      assertNear(outputs, model.predict(some), 1e-8, `${name} ${count}`);
    }
  }
});

import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { type Candidate, candidatesOf } from "../../../lib/tasks/ml/fit/candidates.ts";
import { sharedFits } from "../../../lib/tasks/ml/fit/estimators.ts";
import { crossValidate } from "../../../lib/tasks/ml/fit/tasks.ts";
import { featurize } from "../../../lib/tasks/ml/prepare/tasks.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { column, contextIn, runTask, storedTable } from "./support.ts";

Deno.test("a grid holds each combination once, and only depths share a fit", () => {
  const candidates = candidatesOf([
    { model: "forest", trees: [5, 9], maxDepth: [2, 6, 2] },
    { model: "boosting", maxDepth: [2, 3] },
  ]);
  assert.deepEqual(sharedFits(candidates).map(({ fitted, serves }) => [fitted.settings.maxDepth, serves]), [
    [6, [0, 1]],
    [6, [2, 3]],
    [2, [4]],
    [3, [5]],
  ]);
  assert.throws(() => candidatesOf([{ model: "forest", depth: 3 }]), /depth/);
});

Deno.test("a depth that shares a fit scores as if fitted alone, behind preparation too", async () => {
  using box = new Sandbox();
  const random = new Random(1);
  const [a, b] = [column(400, () => `a${random.below(9)}`), column(400, () => random.next())];
  const rows = await storedTable(box, { a, b, y: column(400, (row) => (a[row] < "a4") !== (b[row] < 0.5)) });
  const described = {
    columns: ["a", "b"],
    label: { column: "y" },
    id: undefined,
    readAs: {},
    lenient: false,
    conventions: {},
  };
  const featurized = await runTask(featurize, { rows, ...described }, contextIn(box));
  const grid = candidatesOf([{ model: "forest", trees: 5, maxDepth: [1, 8] }]);
  for (const preparation of [{}, { index: true }]) {
    const scores = (candidates: Candidate[]) =>
      runTask(
        crossValidate,
        {
          fold: { index: 0, of: 3, group: null },
          group: null,
          weighting: {},
          rows,
          ...featurized,
          candidates,
          preparation,
          seed: 1,
        },
        contextIn(box),
      );
    const [shallow, deep] = await scores(grid);
    assert.deepEqual([shallow], await scores(grid.slice(0, 1)));
    assert.ok(deep.scores.accuracy > shallow.scores.accuracy);
  }
});

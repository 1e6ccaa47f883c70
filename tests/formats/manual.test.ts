import assert from "node:assert/strict";
import { join } from "node:path";
import { denoConfigPath } from "../../lib/base/installation.ts";
import { finished, statuses } from "../support/sandbox.ts";
import { assertHolds, portable } from "./generation.ts";
import { type ManualRun, MANUALS, openManual } from "./manual.ts";

type Trained = ReturnType<typeof JSON.parse>;

/** Results that have since been corrected, by path, each with what must still hold. */
const CORRECTED: Record<string, (now: Trained, then: Trained) => void> = {
  // Rows without an id were held out by their number, so a sorted export tested a champion on its own training rows.
  // Now they go by their values: other rows are held out, and the scores and the model's version follow from those.
  "train-your-own/train.ts"(now, then) {
    const kept = ({ rows, features, comparison, model: { name, promoted } }: Trained) => [
      [rows.unlabelled, rows.train + rows.test, features, name, promoted],
      comparison.map(({ model }: Trained) => model),
    ];
    assert.deepEqual(kept(now), kept(then));
    for (const scores of ["cv", "test"]) {
      for (const [metric, score] of Object.entries<number>(then[scores])) {
        assert.ok(Math.abs(now[scores][metric] - score) < 0.05, `${scores}.${metric}`);
      }
    }
  },
};

for (const { name } of Deno.readDirSync(MANUALS)) {
  const runs: ManualRun[] = JSON.parse(Deno.readTextFileSync(join(MANUALS, name, "expected.json")));

  Deno.test(`the workflows in the manual of ${name} type-check`, async () => {
    const args = ["check", "--quiet", "--config", denoConfigPath()];
    using box = openManual(name);
    args.push(...runs.map(({ path }) => box.path(path)));
    const { code, stderr } = await finished(
      new Deno.Command(Deno.execPath(), { args, stdout: "piped", stderr: "piped" }).spawn(),
    );
    assert.equal(code, 0, stderr);
  });

  for (const { path, flags, stages, results } of runs) {
    Deno.test(`${path} in the manual of ${name} has the stages and results that it had`, async () => {
      using box = openManual(name);
      const run = portable(box, await box.json("run", box.path(path), ...flags));
      assert.deepEqual(stages.filter((stage) => !(stage in statuses(run))), []);
      assert.equal(run.status, "succeeded");
      (CORRECTED[path] ?? assertHolds)(run.results, results);
    });
  }
}

Deno.test("given an id, train.ts has the very results that 5c797a3 gave, so only the rows held out differ without one", async () => {
  using box = openManual("0.1.0-5c797a3");
  const text = Deno.readTextFileSync(box.path("train-your-own/train.ts")).replace("rows: table,", '$& id: "id",');
  const run = await box.json("run", box.write("by-id.ts", text), "--source", "synthetic-fruit.csv", "--label", "kind");
  assertHolds(run.results, {
    "rows": { "unlabelled": 0, "train": 119, "test": 31 },
    "features": ["colour", "grams", "picked", "ripe", "price"],
    "cv": { "accuracy": 0.9833333333333334, "weightedF1": 0.9832579185520363, "macroF1": 0.9820613373554551 },
    "comparison": [{
      "model": "forest",
      "accuracy": 0.9829710144927537,
      "weightedF1": 0.9829383347541916,
      "macroF1": 0.9827450980392157,
    }, {
      "model": "boosting",
      "accuracy": 0.9833333333333334,
      "weightedF1": 0.9832579185520363,
      "macroF1": 0.9820613373554551,
    }],
    "test": { "accuracy": 0.967741935483871, "weightedF1": 0.9679126130739034, "macroF1": 0.9717813051146384 },
    "model": { "name": "my-model", "promoted": true },
  });
});

import assert from "node:assert/strict";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { workflowFiles } from "../../lib/engine/workflow-files.ts";
import { statuses } from "../support/sandbox.ts";
import type { Project } from "./project.ts";

/** Small runs, in an order in which `score-stream` finds the model and the topic of `nyc-county`. */
const FLAGS: Record<string, string> = {
  "parking-stats": "--rows 2000",
  "nyc-county": "--rows 2000 --trees 4 --folds 2 --max-depth 8",
  "score-stream": "--until-idle 200ms",
  "nba-zones": "--zones 3",
  "taxi-demand": "--districts 40.75_-73.99 --trees 4 --max-depth 4",
  "activity-stream": "--rows 3000 --trees 2 --rate 0",
};

/** The results without what the clock decides. */
function steady(results: unknown) {
  return JSON.parse(JSON.stringify(results, (key, value) => /latency|second|ms$/i.test(key) ? undefined : value));
}

/** Each copy type-checks, and gives what the bundled workflow gives in another home. */
export async function copiesEveryBundledWorkflow(t: Deno.TestContext, installed: Project) {
  assert.deepEqual(Object.keys(FLAGS).sort(), [...workflowFiles(QUIVER_ROOT).keys()].sort());
  const [bundled, copied] = [installed.inside("bundled"), installed.inside("copied")];
  await bundled.json("init");
  for (const [name, flags] of Object.entries(FLAGS)) {
    await t.step(`init --from ${name} gives a copy with the same stages and results`, async () => {
      await copied.json("init", "--from", name);
      const run = ["run", name, ...flags.split(" ")];
      const [ours, theirs] = await Promise.all([copied.json(...run), bundled.json(...run)]);
      assert.deepEqual(statuses(ours), statuses(theirs));
      assert.deepEqual(steady(ours.results), steady(theirs.results));
    });
  }
  await t.step("the copies are what ran, and they type-check", async () => {
    const names = Object.keys(FLAGS);
    const listed: { name: string; path: string }[] = await copied.json("list");
    for (const { name, path } of listed) assert.equal(path, `${copied.folder}/workflows/${name}.ts`);
    Deno.writeTextFileSync(
      `${copied.folder}/all.ts`,
      names.map((name) => `import "./workflows/${name}.ts";\n`).join(""),
    );
    await copied.json("check", "all.ts");
  });
}

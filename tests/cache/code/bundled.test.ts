import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { entriesOf } from "../../../lib/base/files.ts";
import { QUIVER_ROOT } from "../../../lib/base/installation.ts";
import { fingerprintTasks } from "../../../lib/cache/code/mod.ts";
import { buildGraph } from "../../../lib/dag/wiring/graph.ts";
import { Sandbox } from "../../support/sandbox.ts";

Deno.test("bundled workflows are keyed exactly, and a task that two of them share has one key", async () => {
  using box = new Sandbox();
  const seen = new Map();
  for (const { name } of entriesOf(join(QUIVER_ROOT, "workflows"))) {
    const path = join(QUIVER_ROOT, "workflows", name);
    const { default: workflow } = await import(pathToFileURL(path).href);
    const required = workflow.params.safeParse({}).error?.issues.map(({ path }: { path: string[] }) => [path[0], "x"]);
    const params = workflow.params.parse(Object.fromEntries(required ?? []));
    const tasks = [...buildGraph(workflow, params, {}).stages.values()].map(({ task }) => task);
    for (const [task, { parts, scope }] of await fingerprintTasks(path, tasks, { cacheFolder: box.home, params })) {
      const labels = Object.keys(parts);
      assert.deepEqual(
        labels.filter((label) => /place in the workflow|workflows\/|(^| )\//.test(label)),
        [],
        name,
      );
      assert.notEqual(scope.loadReads, "all", name);
      assert.deepEqual(parts, seen.getOrInsert(task, parts), name);
      if ("kind" in task.output && task.output.kind === "table") {
        assert.ok("`writeTable` in lib/table/write.ts" in parts);
      }
    }
  }
  // Bodies that load only when their task runs are in its key, and in few others.
  const keysWith = (name: string) =>
    [...seen.values()].filter((parts) => Object.keys(parts).some((label) => label.startsWith(`\`${name}\` in lib/`)));
  for (const name of ["fitKMeans", "rowKeys", "tryOnTable", "publishAll", "watchChampion", "evaluationCharts"]) {
    assert.equal(keysWith(name).length, 1, name);
  }
  assert.ok(keysWith("fitForest").length > 1);
});

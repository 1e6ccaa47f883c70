import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { denoRunArguments, QUIVER_ROOT } from "../../lib/base/installation.ts";
import { finished, Sandbox } from "../support/sandbox.ts";
import { startGcs, testWithServices } from "../support/services.ts";

const CHECKOUT = ["lib", "tasks", "workflows", "ui", "deno.json", "deno.lock", "package.json"];

testWithServices(["gcs"], "a second checkout takes every cacheable stage of nyc-county from a bucket", async () => {
  await using gcs = await startGcs();
  using first = new Sandbox(), second = new Sandbox();
  // Deno installs its packages from its own cache.
  for (const name of CHECKOUT) cpSync(join(QUIVER_ROOT, name), second.path(name), { recursive: true });
  const run = async (box: Sandbox, root: string) => {
    box.write("quiver.json", JSON.stringify({ sharedCache: "gs://quiver/cache" }));
    const command = denoRunArguments("lib/cli/main").map((part) => part.replace(QUIVER_ROOT, root));
    const { code, stdout, stderr } = await finished(new Deno.Command(Deno.execPath(), {
      args: [
        ...command,
        "run",
        "nyc-county",
        "--rows",
        "1000",
        "--folds",
        "2",
        "--model",
        "forest,bayes",
        "--trees",
        "10",
        "--json",
      ],
      cwd: box.folder,
      env: { ...gcs.env, INIT_CWD: box.folder, QUIVER_HOME: box.home },
      stdout: "piped",
      stderr: "piped",
    }).spawn());
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  };
  const [made, taken] = [await run(first, QUIVER_ROOT), await run(second, `${second.folder}/`)];
  const isCacheable = ({ reason }) => !/never cached/.test(reason);
  const parents = new Set(made.stages.map(({ parent }) => parent));
  const names = made.stages.filter(isCacheable).map(({ name }) => name).filter((name) => !parents.has(name));
  assert.ok(names.length >= 10);
  assert.deepEqual(
    taken.stages.filter(({ name }) => names.includes(name)).map(({ name, status, reason }) => [name, status, reason]),
    names.map((name) => [name, "cached", "from the shared cache"]),
  );
  assert.deepEqual([taken.results.cv, taken.results.rows, taken.warnings], [
    made.results.cv,
    made.results.rows,
    made.warnings,
  ]);
});

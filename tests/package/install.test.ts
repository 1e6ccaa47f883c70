import assert from "node:assert/strict";
import { join } from "node:path";
import { entriesOf } from "../../lib/base/files.ts";
import { VERSION } from "../../lib/base/version.ts";
import { polars } from "../../lib/table/polars/library.ts";
import { PYTHON } from "../languages/support.ts";
import { followTaxiTips } from "../languages/taxi-tips.ts";
import { exampleIn } from "../support/manual.ts";
import { testNeeding } from "../support/needs.ts";
import { eventually, finished, Sandbox, statuses } from "../support/sandbox.ts";
import { serving } from "../support/serving.ts";
import { copiesEveryBundledWorkflow } from "./examples.ts";
import { freshClone, Project, succeed } from "./project.ts";

const GREETING = `import { task, value, workflow } from "quiver";
import { readOptions } from "quiver/tasks";
import { z } from "zod";
import pl from "nodejs-polars";
import { greeting } from "greeter";
const greet = task({ inputs: {}, output: value(z.string()), run: () => pl.Series([greeting()]).get(0) });
export default workflow({
  name: "greeting",
  build: (stage) => ({ text: stage("greet", greet, {}), oneZod: Object.getPrototypeOf(readOptions) === z.ZodObject.prototype }),
});
`;

const TYPED = `import { type Output, type StageBuilder, task, type TaskContext, value, workflow } from "quiver";
import { z } from "zod";
const tries = task({ inputs: {}, output: value(z.number()), run: (_, context: TaskContext) => context.attempt });
export default workflow({ name: "typed", build: (stage: StageBuilder): Output<number> => stage("tries", tries, {}) });
`;

function writeGreeter(box: Sandbox, folder: string, version: string) {
  const manifest = { name: "greeter", version, type: "module", exports: { import: "./index.js" } };
  box.write(`${folder}/node_modules/greeter/package.json`, JSON.stringify(manifest));
  box.write(`${folder}/node_modules/greeter/index.js`, `export const greeting = () => "hello ${version}";`);
}

async function runsBundledAndNewWorkflows(project: Project) {
  assert.equal((await finished(project.spawn("--version"))).stdout, `quiver ${VERSION}\n`);
  const installed = project.installedFiles();

  const county = ["run", "nyc-county", "--rows", "2000", "--trees", "4", "--folds", "2", "--max-depth", "8"];
  const { results } = await project.json(...county);
  assert.ok(results.test.accuracy > 0.5 && results.stream.rows === results.rows.test, JSON.stringify(results));
  const again = statuses(await project.json(...county, "--no-stream"));
  assert.deepEqual([again.featurize, again["cross-validate"], again.train], ["cached", "cached", "cached"]);

  assert.equal((await project.json("init")).folder, project.folder);
  assert.equal((await project.json("run", "sales")).results.tax, 100);
  assert.deepEqual(statuses(await project.json("run", "sales")), { load: "cached", sum: "cached", tax: "cached" });
  await project.json("check", "sales");
  Deno.writeTextFileSync(join(project.folder, "typed.ts"), TYPED);
  await project.json("check", "typed.ts");
  Deno.writeTextFileSync(join(project.folder, "mistyped.ts"), TYPED.replace("context.attempt", "context.attempts"));
  assert.match((await finished(project.spawn("check", "mistyped.ts"))).stderr, /'attempts' does not exist/);

  // Parquet goes through Polars, whose binary npm leaves out on Node 20.
  const parquet = join(project.folder, "sales.parquet");
  polars().DataFrame({ region: ["north"], amount: [10] }).writeParquet(parquet);
  assert.equal((await project.json("run", "sales", "--source", "sales.parquet")).results.tax, 2);

  assert.deepEqual(project.installedFiles(), installed);
  assert.deepEqual(["npm", "remote"].flatMap((name) => entriesOf(join(project.denoCache, name))), []);
}

testNeeding(
  "the npm registry; set QUIVER_TEST_INSTALL=1",
  Deno.env.get("CI") || Deno.env.get("QUIVER_TEST_INSTALL"),
  "the package installs outside the checkout, and works there",
  async (t) => {
    using box = new Sandbox();
    const clone = await freshClone(box.path("a clone"));
    const [packed, fromGit] = await Promise.all([
      succeed(clone, "npm", "pack").then(() =>
        Project.installing(box.path("from file"), "--ignore-scripts", join(clone, `quiver-${VERSION}.tgz`))
      ),
      Project.installing(box.path("from git"), `git+file://${clone}`),
    ]);

    await t.step("from the packed file, with no install scripts", () => runsBundledAndNewWorkflows(packed));
    await t.step("from a git URL", () => runsBundledAndNewWorkflows(fromGit));
    await copiesEveryBundledWorkflow(t, packed);

    await t.step({
      name: "the manual's workflow of SQL, Python and a command runs on the real trips",
      ignore: !PYTHON || !Deno.env.get("QUIVER_TEST_DATA"),
      async fn() {
        Deno.env.set("QUIVER_PYTHON", PYTHON!);
        await followTaxiTips(packed.folder, (...args) => packed.json(...args));
      },
    });

    await t.step("the manual's tests type-check and pass under plain deno test", async () => {
      for (const name of ["tax.ts", "tax.test.ts"]) {
        box.write(`from git/${name}`, exampleIn("docs/guides/testing.md", name));
      }
      assert.match(await succeed(fromGit.folder, "npx", "--no", "deno", "test", "-A"), /ok \| 2 passed/);
    });

    await t.step("the module is typed for plain deno check", async () => {
      box.write(
        "from git/broken.ts",
        box.read("from git/workflows/sales.ts").replace('region: "string", amount', "amount"),
      );
      await assert.rejects(
        succeed(fromGit.folder, "npx", "--no", "deno", "check", "broken.ts"),
        /region[^]*broken\.ts:\d+/,
      );
    });

    box.write("else where/package.json", '{ "dependencies": { "zod": "*" } }');
    box.write("else where/node_modules/zod/package.json", '{ "name": "zod", "version": "4.0.0" }');
    box.write("else where/node_modules/zod/index.js", 'throw new Error("A second zod was loaded.");');
    for (const folder of ["from file", "else where"]) {
      await t.step(
        `a workflow in "${folder}" gets Quiver's zod and Polars, and its own packages by version`,
        async () => {
          const path = box.write(`${folder}/greeting.ts`, GREETING);
          for (const version of [`1.0.${folder.length}`, `2.0.${folder.length}`]) {
            writeGreeter(box, folder, version);
            assert.deepEqual((await packed.json("run", path)).results, { text: `hello ${version}`, oneZod: true });
          }
          assert.deepEqual(statuses(await packed.json("run", path)), { greet: "cached" });
        },
      );
    }

    await t.step(
      "serve shows runs and starts them, and the command passes on signals and its exit status",
      async () => {
        assert.equal((await finished(packed.spawn("run", "no-such-workflow"))).code, 2);
        await using server = await serving(packed.spawn("serve", "--port", "0"));
        assert.match(await server.page("/"), /nyc-county/);
        const { id } = await server.post("/api/workflows/sales/run");
        await eventually("the run", async () => (await server.get(`/api/runs/${id}`)).status === "succeeded");
        assert.match(await server.page(`/runs/${id}`), /Sales by region/);
      },
    );
  },
);

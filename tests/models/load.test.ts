import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { join } from "node:path";
import { loadModel } from "quiver/models";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { openRegistry } from "../../lib/models/registry.ts";
import { testNeeding } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { fitSmallModel, saveVersion } from "./support.ts";

const ROWS = [{ "Street Code": "19", Issued: "07/11/2016", Fine: 35 }, { street: 250, issued: null, fine: "$36" }];
const EXTRAS = { probabilities: true, contributions: true };

async function run(program: string, args: string[], cwd: string) {
  const { success, stdout, stderr } = await new Deno.Command(program, { args, cwd }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

Deno.test("loadModel takes a name, a version, a path or bytes, and says what is wrong", async () => {
  using box = new Sandbox();
  const [modelStore, fitted] = [box.path("store"), await fitSmallModel()];
  const first = await saveVersion(openRegistry(modelStore, ""), fitted);
  const second = await saveVersion(openRegistry(modelStore, ""), await fitSmallModel({ model: "tree" }));
  const path = join(modelStore, "county", `${first}.model`);
  const warnings: string[] = [];
  const options = { modelStore, onWarning: (warning: string) => warnings.push(warning) };
  const models = await Promise.all(
    ["county", `county@${first.slice(0, 5)}`, path, fitted.encode()].map((one) => loadModel(one, options)),
  );
  assert.deepEqual(models.map(({ version }) => version), [second, first, first, first]);
  for (const model of models) assert.deepEqual(model.predict(ROWS).map(({ prediction }) => prediction), ["K", "NY"]);
  for (const street of [19, 250]) models[0].predict([{ street }]);
  assert.equal(warnings.length, 1);
  for (const Fine of ["ten", "twelve"]) models[0].predict([{ ...ROWS[0], Fine }]);
  assert.match(warnings.slice(1).join("\n"), /^Took 1 value of "Fine" as missing, such as "ten".*$/);

  await assert.rejects(loadModel("other", options), /no model named "other"/);
  await assert.rejects(loadModel("./absent.model"), /no model file/);
  Deno.writeTextFileSync(path, "!", { append: true });
  await assert.rejects(loadModel(`county@${first}`, options), /was changed after it was saved/);
});

const hasNode = await run("node", ["--version"], ".").catch(() => false);

testNeeding("node on the path", hasNode, "Node, with addons off, predicts what Deno does", async () => {
  using box = new Sandbox();
  const { modules } = JSON.parse(await run(Deno.execPath(), ["info", "--json", "lib/models/load.ts"], QUIVER_ROOT));
  const sources = modules.map(({ local }: { local?: string }) => local).filter((path?: string) =>
    path?.startsWith(join(QUIVER_ROOT, "lib"))
  );
  await run(Deno.execPath(), ["transpile", "--quiet", "--outdir", box.path("dist"), ...sources], QUIVER_ROOT);
  for (const path of globSync(box.path("dist/**/*.js"))) {
    Deno.writeTextFileSync(path, Deno.readTextFileSync(path).replaceAll('.ts"', '.js"'));
  }
  Deno.symlinkSync(join(QUIVER_ROOT, "node_modules"), box.path("dist/node_modules"));
  box.write("dist/package.json", '{ "type": "module" }');
  const [modelStore, names, wanted] = [box.path("store"), [] as string[], [] as unknown[]];
  for (const model of ["auto", "forest", "boosting", "logistic"] as const) {
    names.push(`county@${await saveVersion(openRegistry(modelStore, ""), await fitSmallModel({ model }))}`);
    wanted.push((await loadModel(names.at(-1)!, { modelStore })).predict(ROWS, EXTRAS));
  }
  box.write(
    "score.mjs",
    `import { loadModel } from "./dist/lib/models/load.js";
     const [names, options, rows, extras] = JSON.parse(process.argv[2]);
     console.log(JSON.stringify(await Promise.all(names.map(async (name) => (await loadModel(name, options)).predict(rows, extras)))));`,
  );
  const printed = await run(
    "node",
    ["--no-addons", "score.mjs", JSON.stringify([names, { modelStore }, ROWS, EXTRAS])],
    box.folder,
  );
  // The engines' exp may differ in the last bit.
  const rounded = (json: string) =>
    JSON.parse(json, (_, value) => typeof value === "number" ? Math.round(value * 1e9) + 0 : value);
  assert.deepEqual(rounded(printed), rounded(JSON.stringify(wanted)));
});

import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { parseSync } from "oxc-parser";
import * as text from "quiver/text";
import installed from "../deno.installed.json" with { type: "json" };
import config from "../deno.json" with { type: "json" };
import { QUIVER_ROOT } from "../lib/base/installation.ts";
import manifest from "../package.json" with { type: "json" };

const read = (path: string) => Deno.readTextFileSync(join(QUIVER_ROOT, path));
const ofQuiver = (imports: object) => Object.entries(imports).filter(([name]) => /^quiver\b/.test(name));
const modules = ofQuiver(config.imports);

/** Types are marked as the reference marks them. */
function exportsOf(path: string): string[] {
  return parseSync(path, read(path)).module.staticExports.flatMap(({ entries }) => entries).flatMap(
    ({ exportName: { name }, moduleRequest, isType }) =>
      name ? [isType ? `_\`${name}\`_` : `\`${name}\``] : exportsOf(join(dirname(path), moduleRequest!.value)),
  );
}

/** The cells of the table that opens a module's section. */
function referenceOf(module: string) {
  const section = read("docs/reference/api.md").split(/^## /m).find((part) => part.startsWith(`\`${module}\`\n`));
  const rows = /^\| Export .*\n.*\n((?:\|.*\n)+)/m.exec(section ?? "")?.[1].trim().split("\n") ?? [];
  return rows.map((row) => row.split("|").slice(1, -1).map((cell) => cell.trim()));
}

for (const [module, path] of modules) {
  Deno.test(`docs/reference/api.md lists just the exports of ${module}`, () => {
    assert.deepEqual(referenceOf(module).flatMap(([names]) => names.split(", ")).sort(), exportsOf(path).sort());
  });
}

Deno.test("the checkout, the package and its import map have the same modules", () => {
  const built = modules.map(([name, path]) => [name, path.replace("./", "./dist/").replace(/\.ts$/, ".js")]);
  assert.deepEqual(Object.fromEntries(ofQuiver(installed.imports)), Object.fromEntries(built));
  assert.deepEqual(
    manifest.exports,
    Object.fromEntries(built.map(([name, path]) => [name.replace("quiver", "."), path])),
  );
});

Deno.test("every export of 0.1.0 is still there", () => {
  const released = {
    quiver: "QuiverError Chart TaskContext Output bytes list optional source table value StageBuilder task workflow " +
      "Table readFiles readTable",
    "quiver/tasks": "cluster predict trainModel readOptions readParams read",
  };
  for (const [module, names] of Object.entries(released)) {
    const present = exportsOf(Object.fromEntries(modules)[module]).map((name) => name.replace(/[_`]/g, ""));
    assert.deepEqual(names.split(" ").filter((name) => !present.includes(name)), []);
  }
});

Deno.test("the examples of quiver/text give what the reference says", () => {
  const evaluate = (cell: string) =>
    Function(...Object.keys(text), `return ${cell.slice(1, -1)}`)(...Object.values(text));
  for (const [, example, result] of referenceOf("quiver/text")) assert.deepEqual(evaluate(example), evaluate(result));
});

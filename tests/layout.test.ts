import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { dirname, join } from "node:path";
import config from "../deno.json" with { type: "json" };
import { QUIVER_ROOT } from "../lib/base/installation.ts";

const ALIASES: Record<string, string> = Object.fromEntries(
  Object.entries(config.imports).filter(([name]) => name.startsWith("quiver")).map(([name, to]) => [name, join(to)]),
);

const written = globSync("{lib,tasks,workflows,ui}/**/*.{ts,tsx}", { cwd: QUIVER_ROOT }).flatMap((from) =>
  [
    ...Deno.readTextFileSync(join(QUIVER_ROOT, from)).matchAll(
      /(?:^(?:import|export|\})[^"\n]* from |^import |\bimport\()"([^"]+)"/gm,
    ),
  ].map(([, specifier]) => ({
    from,
    specifier,
    to: specifier.startsWith(".") ? join(dirname(from), specifier) : ALIASES[specifier],
  }))
);

// A template for users' projects imports "quiver" inside a string.
const imports = written.filter(({ from, specifier, to }) => to && !(specifier in ALIASES && from.includes("template")));

const layerOf = (path: string) => path.split("/")[0];
const folderOf = (path: string) => path.split("/")[1];

Deno.test("imports go one way: workflows to tasks to lib, and ui to lib", () => {
  const allowed: Record<string, string[]> = {
    workflows: ["tasks", "lib"],
    tasks: ["tasks", "lib"],
    ui: ["ui", "lib"],
    lib: ["lib"],
  };
  const isServe = (from: string, to: string) => from === "lib/cli/commands/serve.ts" && layerOf(to) === "ui";
  assert.ok(imports.length > 100);
  assert.deepEqual(
    imports.filter(({ from, to }) => !allowed[layerOf(from)].includes(layerOf(to)) && !isServe(from, to)),
    [],
  );
});

Deno.test("the examples import only the public modules, packages and each other", () => {
  const ofExamples = written.filter(({ from }) => ["tasks", "workflows"].includes(layerOf(from)));
  assert.ok(ofExamples.length > 200);
  // Only the import map reaches a copy that lies outside the checkout.
  const isAllowed = (specifier: string, to: string) =>
    specifier.startsWith(".") ? layerOf(to) === "tasks" : specifier.startsWith("node:") || specifier in config.imports;
  assert.deepEqual(ofExamples.filter(({ specifier, to }) => !isAllowed(specifier, to)), []);
});

const inLib = imports.filter(({ from, to }) =>
  layerOf(from) === "lib" && layerOf(to) === "lib" && folderOf(from) !== folderOf(to)
);

function reachedFrom(folder: string) {
  const reached = new Set(inLib.filter(({ from }) => folderOf(from) === folder).map(({ to }) => folderOf(to)));
  for (const next of reached) for (const { from, to } of inLib) if (folderOf(from) === next) reached.add(folderOf(to));
  return reached;
}

Deno.test("the folders of lib form no cycle", () => {
  const folders = new Set(inLib.map(({ from }) => folderOf(from)));
  assert.deepEqual([...folders].filter((folder) => reachedFrom(folder).has(folder)), []);
});

Deno.test("the engine knows nothing of ML, and ML nothing of stages or files", () => {
  assert.deepEqual(["ml", "models"].filter((folder) => reachedFrom("engine").has(folder)), []);
  assert.deepEqual([...reachedFrom("ml")], ["base"]);
});

Deno.test("quiver/tasks loads declarations only, since every worker imports it", () => {
  const loaded = new Set([ALIASES["quiver/tasks"]]);
  for (const from of loaded) {
    const text = Deno.readTextFileSync(join(QUIVER_ROOT, from));
    for (const [, specifier] of text.matchAll(/^(?:import|export) (?!type )[^;"]*from "(\.[^"]+|quiver)";/gm)) {
      loaded.add(ALIASES[specifier] ?? join(dirname(from), specifier));
    }
  }
  assert.ok(loaded.has("lib/tasks/ml/fit/tasks.ts"));
  const body = /^lib\/(storage\/|ml\/(learners|restore)|models\/(model|registry)|stream\/(open|follower))/;
  assert.deepEqual([...loaded].filter((path) => body.test(path)), []);
});

Deno.test("the dashboard does not import the command line", () => {
  assert.deepEqual(imports.filter(({ from, to }) => layerOf(from) === "ui" && to.startsWith("lib/cli/")), []);
});

Deno.test("files form no cycle, types included", () => {
  const importsOf = Map.groupBy(imports, ({ from }) => from);
  const [visited, cycles] = [new Set<string>(), [] as string[]];
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const { to } of importsOf.get(file) ?? []) visit(to, [...trail, file]);
  };
  for (const file of importsOf.keys()) visit(file, []);
  assert.deepEqual(cycles, []);
});

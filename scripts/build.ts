/** Builds `dist`, which the npm package ships, since Deno refuses TypeScript under `node_modules`. */
import { cpSync, globSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../deno.json" with { type: "json" };
import { removeIfPresent, statIfPresent } from "../lib/base/files.ts";
import { sha256 } from "../lib/base/hash.ts";
import { QUIVER_ROOT, SHARED_PACKAGES } from "../lib/base/installation.ts";
import { findInstalled } from "../lib/cache/code/packages.ts";

const DIST = join(QUIVER_ROOT, "dist");
const STAMP = join(DIST, ".built-from");
const PUBLIC_MODULES = Object.values(config.imports).filter((target) => target.startsWith("./"));
const RELATIVE_IMPORT = /\b((?:from |import ?\(?)"\.\.?\/[^"]*)\.tsx?"/g;

async function transpile(...args: string[]): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), {
    args: ["transpile", "--quiet", "--outdir", DIST, ...args],
    cwd: QUIVER_ROOT,
  });
  if (!(await command.spawn().status).success) Deno.exit(1);
}

/** Deno leaves imports as they were, and in declarations names the modules of inferred types by their full URL. */
function pointImportsAtJavaScript(name: string): void {
  const path = join(DIST, name);
  const fromHere = (url: string): string => `./${relative(join(QUIVER_ROOT, name, ".."), fileURLToPath(url))}`;
  const text = Deno.readTextFileSync(path).replace(/^\/\/\/ <amd-module .*\n/m, "")
    .replace(/(?<=import\(")file:[^"]+/g, fromHere).replace(RELATIVE_IMPORT, '$1.js"');
  Deno.writeTextFileSync(path, text);
}

/** Deno silently writes no declarations for a module whose inferred types it cannot name, and users would get `any`. */
function requireDeclarationsOfImports(name: string): void {
  for (const [, imported] of Deno.readTextFileSync(join(DIST, name)).matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g)) {
    const module = join(name, "..", imported);
    if (statIfPresent(join(DIST, `${module}.d.ts`))) continue;
    throw new Error(`${module}.ts got no declarations. Annotate its exports, or import z there.`);
  }
}

/**
 * npm silently leaves out an optional package that asks for a newer Node, as Polars' binary does on Node 20, though Deno
 * is what loads it. So `dist` carries such a package together with its binary for this platform.
 */
function copyWithNativeAddon(owner: string): void {
  const folder = Deno.realPathSync(join(QUIVER_ROOT, "node_modules", owner));
  const { optionalDependencies } = JSON.parse(Deno.readTextFileSync(join(folder, "package.json")));
  for (const name of [owner, ...Object.keys(optionalDependencies)].filter((name) => !name.includes("musl"))) {
    const installed = findInstalled(name, folder);
    if (installed) cpSync(installed, join(DIST, "node_modules", name), { recursive: true });
  }
}

/** `deno.installed.json` maps the package's name here, so a workflow gets Quiver's copy even if it has its own. */
function writeReexport(name: string): void {
  const text = `export * from "${name}";\nexport { default } from "${name}";\n`;
  for (const extension of [".js", ".d.ts"]) Deno.writeTextFileSync(join(DIST, name + extension), text);
}

const sources = globSync("{lib,tasks,ui,workflows}/**/*.{ts,tsx}", { cwd: QUIVER_ROOT }).sort();
const pythonSources = globSync("lib/**/*.py", { cwd: QUIVER_ROOT }).sort();
const inputs = [...sources, ...pythonSources, "deno.json", "deno.lock", "scripts/build.ts"];
const stamp = sha256(JSON.stringify(inputs.map((name) => [name, Deno.readTextFileSync(join(QUIVER_ROOT, name))])));

// npm asks twice when it installs from git.
if (!statIfPresent(STAMP) || Deno.readTextFileSync(STAMP) !== stamp) {
  removeIfPresent(DIST);
  await transpile("--declaration", ...PUBLIC_MODULES);
  await transpile(...sources);
  globSync("**/*.{js,d.ts}", { cwd: DIST }).forEach(pointImportsAtJavaScript);
  globSync("**/*.d.ts", { cwd: DIST }).forEach(requireDeclarationsOfImports);
  for (const name of pythonSources) cpSync(join(QUIVER_ROOT, name), join(DIST, name));
  ["nodejs-polars", "oxc-parser"].forEach(copyWithNativeAddon);
  SHARED_PACKAGES.forEach(writeReexport);
  Deno.writeTextFileSync(STAMP, stamp);
}

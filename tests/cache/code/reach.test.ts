import assert from "node:assert/strict";
import { assertReruns, type Files, IMPORTS, PORTS, returning, wiring } from "./project.ts";

const HELPER = `export function f() { return «1¦2»; }`;
const USES_F = returning("f()", `import { f } from "./a.ts";`);

/** A task in a module of its own, and a module b.ts that only the workflow imports. */
function besideTask(expression: string, importOfB: string, b: string) {
  return {
    "w.ts": wiring(`import { t } from "./a.ts"; ${importOfB}`),
    "a.ts": `${IMPORTS} export const t = task({ ${PORTS}, run: () => ${expression} });`,
    "b.ts": b,
  };
}

const EDITS: Record<string, Files> = {
  "a constant behind renaming re-exports and export *": {
    "w.ts": USES_F,
    "a.ts": `export * from "./b.ts";`,
    "b.ts": `export { default as f } from "./c.ts";`,
    "c.ts": `import { K } from "./d.ts"; export default () => K;`,
    "d.ts": `export const { K } = { K: «1¦2» };`,
  },
  "a member of a namespace that is picked at run time": {
    "w.ts": returning(`ns["f".trim()]()`, `import { ns } from "./a.ts";`),
    "a.ts": `export * as ns from "./b.ts";`,
    "b.ts": HELPER,
  },
  "a helper in a cycle of imports": {
    "w.ts": USES_F,
    "a.ts": `import { g } from "./b.ts"; export function f(n = 1) { return n ? g() : «1¦2»; }`,
    "b.ts": `import { f } from "./a.ts"; export const g = () => f(0);`,
  },
  "which of two reached helpers an import names": {
    "w.ts": returning("[x(), y()]", `import { «f as x, g as y¦g as x, f as y» } from "./a.ts";`),
    "a.ts": `export const f = () => 1, g = () => 2;`,
  },
  "two modules' constants of one name, by swapping them": {
    "w.ts": returning("[a.K, b.K]", `import * as a from "./a.ts"; import * as b from "./b.ts";`),
    "a.ts": `export const K = «1¦2»;`,
    "b.ts": `export const K = «2¦1»;`,
  },
  "a base class's private method": {
    "w.ts": returning(
      "new B().m()",
      `class A { #p() { return «1¦2»; } m() { return this.#p(); } } class B extends A {}`,
    ),
  },
  "a parameter property, an enum and a namespace": {
    "w.ts": returning(
      "new N.C().e",
      `enum E { A = «1¦2» } namespace N { export class C { constructor(public e = E.A) {} } }`,
    ),
  },
  "a name that is shadowed only in part of a function": {
    "w.ts": returning("(await import('./a.ts')).f()"),
    "a.ts": `function k() { return «1¦2»; } export function f(x = k()) { var k = 0; { let f; } return x + k; }`,
  },
  "an optional chain": { "w.ts": returning(`{ try { return null«?.¦.»x ?? 0; } catch { return 1; } }`) },
  "a regular expression's flags": { "w.ts": returning(`/a/«¦i».test("A")`) },
  "the raw text of a template": { "w.ts": returning("String.raw`«\\x41¦A»`") },
  "an imported JSON file": {
    "w.ts": returning("data.k", `import data from "./a.json" with { type: "json" };`),
    "a.json": `{ "k": «1¦2» }`,
  },
  "a module that is imported as the task runs": {
    "w.ts": returning(`(await import("./a.ts")).f()`),
    "a.ts": `import "./b.ts"; import { table } from "./c.ts"; export const f = () => table.k;`,
    "b.ts": `import { table } from "./c.ts"; const fill = (t) => t.k = «1¦2»; const done = fill(table);`,
    "c.ts": `export const table = {};`,
  },
  "a module whose name is computed": {
    "w.ts": returning("(await import(`./plugins/${'a'.trim()}.ts`)).f()"),
    "plugins/a.ts": HELPER,
  },
  "a CommonJS module behind createRequire": {
    "w.ts": returning(
      `load("./a.cjs").f()`,
      `import { createRequire } from "node:module"; const load = createRequire(import.meta.url);`,
    ),
    "a.cjs": `exports.f = () => require("./b").k;`,
    "b.js": `module.exports = { k: «1¦2» };`,
    "package.json": `{ "type": "commonjs" }`,
  },
  "a worker's module": {
    "w.ts": returning(`{
      const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
      return await new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data)).finally(() => worker.terminate());
    }`),
    "worker.ts": `import { f } from "./a.ts"; self.postMessage(f());`,
    "a.ts": HELPER,
  },
  "a helper that only eval names": { "w.ts": returning(`eval("f()")`, `function f() { return «1¦2»; }`) },
  "the version of a package's own dependency": {
    "w.ts": returning("f()", `import { f } from "./node_modules/outer/index.mjs";`),
    "node_modules/outer/package.json": `{ "name": "outer", "version": "1.0.0", "dependencies": { "inner": "*" } }`,
    "node_modules/outer/index.mjs": `export { f } from "../inner/index.mjs";`,
    "node_modules/inner/package.json": `{ "name": "inner", "version": "1.0.«0¦1»" }`,
    "node_modules/inner/index.mjs": HELPER,
  },
  "a top-level statement that changes a table": {
    "w.ts": USES_F,
    "a.ts": `const table = { k: 0 }; table.k = «1¦2»; export const f = () => table.k;`,
  },
  "a function that an unrelated module registers": {
    "w.ts": returning("f()", `import { f } from "./a.ts"; import { other } from "./b.ts"; void other;`),
    "a.ts": `const all = new Map(); export const register = (g) => all.set("g", g), f = () => all.get("g")();`,
    "b.ts": `import { register } from "./a.ts"; const k = () => «1¦2»; export const other = register(() => k());`,
  },
  "a global that another task's module sets in a declaration": {
    "w.ts": wiring(`import { t } from "./a.ts"; import { other } from "./b.ts";`, `stage("other", other, {});`),
    "a.ts": `${IMPORTS} export const t = task({ ${PORTS}, run: () => Math.fudge() });`,
    "b.ts": `${IMPORTS} function patch() { Object.assign(Math, { fudge: () => «1¦2» }); } const patched = patch();
      export const other = task({ ${PORTS}, run: () => 0 });`,
  },
  "the order of two imports for effect": {
    "w.ts": returning("lastLoaded", `«import "./a.ts"; import "./b.ts";¦import "./b.ts"; import "./a.ts";»`),
    "a.ts": `globalThis.lastLoaded = "a";`,
    "b.ts": `globalThis.lastLoaded = "b";`,
  },
  "a global set by a module that the workflow awaits": besideTask(
    "awaited",
    `await import("./b.ts");`,
    `globalThis.awaited = «1¦2»;`,
  ),
  "a prototype that an unrelated module passes to a helper": besideTask(
    `"".added()`,
    `import { b } from "./b.ts"; void b;`,
    `const add = (to, f) => to.added = f; export const b = add(String.prototype, () => «1¦2»);`,
  ),
  "a package's settings, made in an unrelated module": besideTask(
    "z.string().safeParse(1).error.issues[0].message",
    `import { b } from "./b.ts"; void b;`,
    `import { z } from "zod"; export const b = z.config({ customError: () => "«1¦2»" });`,
  ),
  "a module loaded through another module's require": {
    "w.ts": returning(`load("./b.cjs").k`, `import { load } from "./a.ts";`),
    "a.ts": `import { createRequire as make } from "node:module"; export const load = make(import.meta.url);`,
    "b.cjs": `exports.k = «1¦2»;`,
  },
  "which of two equal objects a factory is given": {
    "w.ts": wiring(
      `const A = {}, B = {}; const make = (o) => task({ ${PORTS}, run: () => [o.all[0] === A, o.all[0] === B] });
      const t = make({ all: [«A¦B»] });`,
    ),
  },
  "a transform in the output's schema": {
    "w.ts": wiring(`const k = () => «1¦2»;
      const t = task({ inputs: {}, output: value(z.object({ n: z.number().transform((n) => n * k()) })), run: () => ({ n: 1 }) });`),
  },
  "a default in the output's schema": {
    "w.ts": wiring(`const t = task({ inputs: {}, output: value(z.number().default(«1¦2»)), run() {} });`),
  },
  "another task whose run it calls": {
    "w.ts": returning("other.run()", `const other = task({ ${PORTS}, run: () => «1¦2» });`),
  },
};

for (const [what, files] of Object.entries(EDITS)) {
  Deno.test(`a task reruns after an edit to ${what}`, async () => void await assertReruns(files));
}

Deno.test("only the edited helper is named, by its file relative to the workflow", async () => {
  const changed = await assertReruns({
    "w.ts": USES_F,
    "a.ts": `import { parseTime } from "./parking/time.ts"; export const f = () => parseTime();`,
    "parking/time.ts": `export function parseTime() { return «1¦2»; }`,
  });
  assert.deepEqual(changed, ["`parseTime` in parking/time.ts"]);
});

Deno.test("an edit to a task's own code is named after the task", async () => {
  assert.deepEqual(await assertReruns({ "w.ts": returning("«1¦2»") }), ["`t` in w.ts"]);
});

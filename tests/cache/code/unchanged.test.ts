import { assertStaysCached, type Files, IMPORTS, PORTS, returning, wiring } from "./project.ts";

const USES_F = returning("f(1)", `import { f } from "./a.ts";`);
const FACTORY = `const make = (k) => task({ ${PORTS}, run: () => k });`;

const EDITS: Record<string, Files> = {
  "comments": {
    "w.ts": returning("«¦/* why */» f(1)", `«¦// A note.\n\n»import { f } from "./a.js";`),
    "a.js": `«¦/** Doubles. */» export function f(n) { «¦// Twice.\n» return n * 2; }`,
  },
  "formatting": {
    "w.ts": USES_F,
    "a.ts": `«export const f = n => ({ 'a': 'x', n: n, b: [1000, (n + 1)] })¦export const f = (n) => ({
      a: "x",
      n,
      b: [1_000, n + 1,],
    });»`,
  },
  "type annotations": {
    "w.ts": USES_F,
    "a.ts": `«¦import type { T } from "./types.ts"; interface I { n: number } declare const d: 1;»
      «¦abstract »class B { «¦abstract x: number; private readonly »k«¦: number» = 1; }
      class C extends B «¦implements I» {}
      «¦export function f(n: string): never;»
      export function f«¦<N>»(«¦this: void, »n«¦?: N»)«¦: T» { «¦type L = 1;» return [n«¦! as number», new C()«¦ satisfies B»]; }`,
    "types.ts": `globalThis.neverLoaded = 1; export type T = unknown;`,
  },
  "another task in the same file, and its helper": {
    "w.ts": wiring(
      `const helper = () => «1¦2»; const total = task({ ${PORTS}, run: () => helper() + «1¦2» });
       const t = task({ ${PORTS}, run: ({ total }) => { const helper = 1; return [total, helper]; } });`,
      `stage("total", total, {});`,
    ),
  },
  "the wiring": {
    "w.ts": wiring(
      `${FACTORY} const t = task({ ${PORTS}, run: () => 1 });`,
      `«¦stage("new", make(1), {}, { retries: 2 });»`,
    ),
  },
  "the argument of another use of its factory": { "w.ts": wiring(`${FACTORY} const t = make(1), u = make(«2¦3»);`) },
  "the rest of build, around a task declared there": {
    "w.ts": wiring("", `const k = 1, other = «1¦2»; const t = task({ ${PORTS}, run: () => k }); void (() => other);`),
  },
  "exports that it does not use": {
    "w.ts": returning("ns.f()", `import * as ns from "./a.ts";`),
    "a.ts": `export * from "./b.ts"; export const unused = new Map([[«1¦2», 1]]); «¦export function added() {}»`,
    "b.ts": `export const f = () => 1, g = () => «1¦2»;`,
  },
  "the order of declarations and imports": {
    "w.ts": USES_F,
    "a.ts":
      `«import { x, y } from "./b.ts"; const K = 1;¦import { y, x } from "./b.ts";» export const f = () => K + x + y; «¦const K = 1;»`,
    "b.ts": `export const x = 1, y = 2;`,
  },
  "top-level code in a module that only another task uses": {
    "w.ts": wiring(`import { t } from "./a.ts"; import { other } from "./b.ts";`, `stage("other", other, {});`),
    "a.ts": `${IMPORTS} export const t = task({ ${PORTS}, run: () => 1 });`,
    "b.ts":
      `${IMPORTS} const table = {}; table.k = «1¦2»; export const other = task({ ${PORTS}, run: () => table.k });`,
  },
  "a schema that build has used for parsing": {
    "w.ts": wiring(
      `const tree = z.object({ n: z.number().default(1), next: z.lazy(() => tree).optional() });
       const t = task({ inputs: {}, output: value(tree), run: () => tree.parse({}) });`,
      `«¦tree.parse({ next: {} });»`,
    ),
  },
  "nothing but the folder, with constants that hold its path or built-in objects": {
    "w.ts": returning(
      "[HERE, url, require, encoder, format, logger, failure, emitter].length",
      `import { createRequire } from "node:module"; import { EventEmitter } from "node:events";
       const HERE = import.meta.dirname, url = new URL("data", import.meta.url), require = createRequire(import.meta.url);
       const encoder = new TextEncoder(), format = new Intl.NumberFormat("en"), logger = console;
       const failure = new Error("no"), emitter = new EventEmitter();`,
    ),
  },
  "a comment in a module whose name is computed": {
    "w.ts": returning(`(await import("./a" + ".ts")).k`),
    "a.ts": `«¦// A note.\n»export const k = 1;`,
  },
};

for (const [what, files] of Object.entries(EDITS)) {
  Deno.test(`a task stays cached after an edit to ${what}`, () => assertStaysCached(files));
}

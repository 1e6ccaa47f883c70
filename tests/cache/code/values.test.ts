import assert from "node:assert/strict";
import { assertReruns, type Files, load, PORTS, returning, wiring } from "./project.ts";

// The code stays the same in these cases. Only a file that is read on load changes, as the environment might.
const READ = `Number(Deno.readTextFileSync([import.meta.dirname, "setting"].join("/")))`;
const FACTORY = `const make = (f) => task({ ${PORTS}, run: () => f() });`;

const READERS: Record<string, string> = {
  "a top-level constant": returning("K", `const K = ${READ};`),
  "a variable that build assigns": wiring(`let k; const t = task({ ${PORTS}, run: () => k });`, `k = ${READ};`),
  "a static private field": returning("C.k()", `class C { static #k = ${READ}; static k() { return C.#k; } }`),
  "a property of a function": returning("f.k", `function f() {} f.k = ${READ};`),
  "a global": returning("globalThis.fromSetting", `globalThis.fromSetting = ${READ};`),
  "a global set through an alias": returning("viaAlias", `const all = globalThis; all.viaAlias = ${READ};`),
  "a replaced prototype": returning("new F().k", `function F() {} F.prototype = { k: ${READ} };`),
  "a property of a built-in": returning("Math.fromSetting", `Math.fromSetting = ${READ};`),
  "a closure behind a patched prototype": returning(
    "[].fromSetting()",
    `const k = ${READ};
    Object.defineProperty(Array.prototype, "fromSetting", { value: () => k, configurable: true });`,
  ),
  "a class expression's own name": wiring(`const t = (class K {
    static k = ${READ}; static make() { return task({ ${PORTS}, run: () => K.k }); }
  }).make();`),
  "a mixin's base": returning(
    "new C().m()",
    `const base = (k) => class { m() { return k; } };
    const C = ((Base) => class extends Base {})(base(${READ}));`,
  ),
  "a class's field initializer": returning("new C().k", `const C = ((k) => class { k = k; })(${READ});`),
  "a private method's closure": returning(
    "c.m()",
    `const c = ((k) => new (class { #p() { return k; } m() { return this.#p(); } })())(${READ});`,
  ),
  "a decorated method": returning(
    "new C().m()",
    `const plus = (k) => (method) => () => method() + k;
    class C { @plus(${READ}) m() { return 0; } }`,
  ),
  "a decorated field": returning("new C().k", `const set = (k) => () => () => k; class C { @set(${READ}) k = 0; }`),
  "a class with an arrow field": returning(
    "c.get()",
    `class C { #k = ${READ}; get = () => this.#k; } const c = new C();`,
  ),
  "a getter": returning("o.k", `const o = ((k) => ({ get k() { return k; } }))(${READ});`),
  "an object's prototype": returning("o.k", `const o = Object.create({ k: ${READ} });`),
  "a namespace block": returning("N.f()", `namespace N { const k = ${READ}; export const f = () => k; }`),
  "a loop variable": wiring("", `let t; for (const k of [${READ}]) t = task({ ${PORTS}, run: () => k });`),
  "a caught error": wiring(
    "",
    `let t; try { throw new Error("" + ${READ}); } catch (e) { t = task({ ${PORTS}, run: () => e.message }); }`,
  ),
  "the arguments object": wiring(
    `function make() { return task({ ${PORTS}, run: () => arguments[0] }); } const t = make(${READ});`,
  ),
  "a default parameter": wiring(`const t = ((k) => task({ ${PORTS}, run: (_, __, n = k) => n }))(${READ});`),
  "a variable that only eval names": wiring(`const t = ((k) => task({ ${PORTS}, run: () => eval("k") }))(${READ});`),
  "a method called on a captured object": wiring(
    `const t = ((o) => task({ ${PORTS}, run: () => o.get() }))({ k: ${READ}, get() { return this.k; } });`,
  ),
  "a captured schema": wiring(
    `const t = ((s) => task({ ${PORTS}, run: () => s.parse(undefined) }))(z.number().default(${READ}));`,
  ),
  "a closure inside a factory's argument": wiring(`${FACTORY} const t = make(((k) => () => k)(${READ}));`),
  "a bound argument": wiring(`const t = task({ ${PORTS}, run: ((k) => k).bind(null, ${READ}) });`),
  "a wrapped copy of a task": wiring(`const plus = (inner, k) => ({ ...inner, run: () => inner.run() + k });
    const t = plus(task({ ${PORTS}, run: () => 0 }), ${READ});`),
  "a field of the task itself": wiring(`const t = task({ ${PORTS}, k: ${READ}, run() { return this.k; } });`),
  "an instance's private field": returning(
    "c.k",
    `class C { #k = ${READ}; get k() { return this.#k; } } const c = new C();`,
  ),
  "a cyclic object": returning("a.b.k", `const a = {}; a.b = { a, k: ${READ} };`),
  "a typed array in a map": returning("m.get(0)[0]", `const m = new Map([[0, Float64Array.of(${READ})]]);`),
  "a large map": returning(
    "m.get(5)",
    `const m = new Map(Array.from({ length: 5000 }, (_, n) => [n, { k: n === 5 && ${READ} }]));`,
  ),
  "a date": returning("+d", `const d = new Date(${READ});`),
  "a URL": returning("u.href", `const u = new URL("file:///" + ${READ});`),
  "a number format": returning(
    "f.format(1)",
    `const f = new Intl.NumberFormat("en", { minimumFractionDigits: ${READ} });`,
  ),
  "a promise": returning("await p", `const p = Promise.resolve(${READ});`),
  "a weak map": returning("m.get(key)", `const key = {}, m = new WeakMap([[key, ${READ}]]);`),
  "a proxy": returning("p.any", `const p = ((k) => new Proxy({}, { get: () => k }))(${READ});`),
  "a promisified function": returning(
    "await f()",
    `import { promisify } from "node:util";
    const f = promisify(((k) => (done) => done(null, k))(${READ}));`,
  ),
  "a function made from text": returning("f()", `const f = new Function("return " + ${READ});`),
  "a refinement's closure": wiring(`const t = ((k) => task({ inputs: {}, run: () => 1,
    output: value(z.number().superRefine((n, context) => void (n < k && context.addIssue("low"))).catch(0)) }))(${READ});`),
};

const UNREADABLE: Record<string, string> = {
  "a function expression's own name": wiring(`const t = ((k) => (function make(inner) {
    return inner ? k : task({ ${PORTS}, run: () => make(true) });
  })())(${READ});`),
  "the this of an arrow function": wiring(
    `class Maker { k = ${READ}; make() { return task({ ${PORTS}, run: () => this.k }); } }
    const t = new Maker().make();`,
  ),
  "a function that Intl made": returning(
    "format(1)",
    `const { format } = new Intl.NumberFormat("en", { minimumFractionDigits: ${READ} });`,
  ),
  "an iterator": returning("i.next().value", `const i = [${READ}].values();`),
  "a native object": returning(
    `h.digest("hex")`,
    `import { createHash } from "node:crypto"; const h = createHash("md5").update("" + ${READ});`,
  ),
};

for (const [what, text] of Object.entries(UNREADABLE)) {
  Deno.test(`all that is read on load counts for a task that holds ${what}`, async () => {
    assert.equal((await load({ "w.ts": text, "setting": "1" }, "before")).scope.loadReads, "all");
  });
}

for (const [what, text] of Object.entries(READERS)) {
  Deno.test(`a setting read on load is noticed in ${what}`, async () => {
    await assertReruns({ "w.ts": text, "setting": "«1¦2»" });
  });
}

Deno.test("state that build sets is noticed behind an import made as the task runs", async () => {
  await assertReruns({
    "w.ts": wiring(
      `import { state } from "./state.ts"; const t = task({ ${PORTS}, run: async () => (await import("./a.ts")).f() });`,
      `state.k = ${READ};`,
    ),
    "a.ts": `import { state } from "./state.ts"; export const f = () => state.k;`,
    "state.ts": `export const state = {};`,
    "setting": "«1¦2»",
  });
});

Deno.test("a task inside build depends on the params that it reads, and on no others", async () => {
  const files = { "w.ts": wiring("", `const t = task({ ${PORTS}, run: () => params.rate });`) };
  const [base, otherRate, otherName] = [
    await load(files, "before", { rate: 1, name: "a" }),
    await load(files, "before", { rate: 2, name: "a" }),
    await load(files, "before", { rate: 1, name: "b" }),
  ];
  assert.notEqual(otherRate.parts["captured value `params.rate`"], base.parts["captured value `params.rate`"]);
  assert.equal(otherName.key, base.key);
});

Deno.test("a param that build puts in a prototype is in the key", async () => {
  const files = { "w.ts": wiring(`const t = task({ ${PORTS}, run: () => Math.rate });`, "Math.rate = params.rate;") };
  assert.notEqual((await load(files, "before", { rate: 1 })).key, (await load(files, "before", { rate: 2 })).key);
});

Deno.test("tasks from one factory share a key only when they capture the same", async () => {
  const files: Files = {
    "w.ts": wiring(
      `const A = {}, B = {}; const make = (k) => task({ ${PORTS}, run: () => [k, k === A, k === B] }); const t = make(0);`,
      `[0, -0, "0", 0n, null, undefined, NaN, [0], { 0: 0 }, new Set([0]), A, B, () => 0, () => 1, Math.min, Math.max]
        .forEach((k, index) => stage("s" + index, make(k), {}));`,
    ),
  };
  const { t, ...others } = (await load(files, "before")).keys;
  assert.equal(new Set(Object.values(others)).size, 16);
  assert.equal(t, others.s0);
});

Deno.test("tasks whose captures cannot be read never share a key, yet keep theirs from run to run", async () => {
  const files = {
    "w.ts": wiring(
      `class Maker { constructor(k) { this.k = k; } make() { return task({ ${PORTS}, run: () => this.k }); } }`,
      `const t = new Maker(params.k).make(); stage("u", new Maker(0).make(), {});`,
    ),
  };
  const { keys } = await load(files, "before", { k: 1 });
  assert.notEqual(keys.t, keys.u);
  assert.deepEqual((await load(files, "before", { k: 1 })).keys, keys);
  assert.notEqual((await load(files, "before", { k: 2 })).key, keys.t);
});

Deno.test("a very long linked list is read to its end", async () => {
  const top = `let list = { k: ${READ} }; for (let i = 0; i < 20_000; i++) list = { next: list };`;
  const text = returning("{ let at = list; while (at.next) at = at.next; return at.k; }", top);
  await assertReruns({ "w.ts": text, "setting": "«1¦2»" });
});

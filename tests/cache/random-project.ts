import type { Random } from "../../lib/base/random.ts";
import { type Digits, randomReads } from "./random-reads.ts";

/** Changing this one alters only comments, quotes and types. */
export const SPELLING = "spelling";

export const PARAMS = ["alpha", "beta", "gamma"];

/** Ways for a module to export `f`, whose result depends on the digit `k` and on the expression `below`. */
const HELPER_STYLES: ((k: number, below: string, file: string) => string)[] = [
  (k, below) => `export function f() { return ${below} + "a${k}"; }`,
  (k, below) => `const K = ${k}; export const f = () => ${below} + K;`,
  (k, below) => `const table = { k: 0 }; table.k = ${k}; export const f = () => ${below} + table.k;`,
  (k, below) => `class C { #k = ${k}; get() { return ${below} + this.#k; } } export const f = () => new C().get();`,
  (k, below) => `enum E { K = ${k} } const g = () => ${below} + E.K; export { g as f };`,
  (k, below) =>
    `const all = []; const add = (g) => all.push(g); const n = add(() => ${k}); export const f = () => ${below} + all[0]();`,
  (k, below) => `export const f = ((k) => () => ${below} + k)(${k});`,
  (_, below, file) =>
    `import data from "./${file}.json" with { type: "json" }; export const f = () => ${below} + data;`,
  (_, below, file) =>
    `const K = Deno.readTextFileSync([import.meta.dirname, "${file}.json"].join("/")); export const f = () => ${below} + K;`,
];

/** Ways to call helper `n`: the import, and the call. */
const CALL_STYLES: ((n: number, as: string) => [string, string])[] = [
  (n, as) => [`import { f as ${as} } from "./helper${n}.ts";`, `${as}()`],
  (n, as) => [`import * as ${as} from "./helper${n}.ts";`, `${as}.f()`],
  (n, as) => [`import { f${n} as ${as} } from "./all.ts";`, `${as}()`],
];

interface StageText {
  readonly name: string;
  /** The ports and the start of `run`, up to the last argument of `mix`. */
  readonly head: string;
  readonly edges: string;
  readonly k: number;
  readonly param: string;
  readonly helper: number;
}

const declare = ({ head }: StageText, last: string, port = "") =>
  `task({ inputs: { above: value(z.any())${port} }, ${head}, ${last}) })`;

/** Ways to make a stage: top-level code, and the call in `build`. */
const STAGE_STYLES: ((s: StageText) => [string, string])[] = [
  (s) => [`const ${s.name}Task = ${declare(s, `${s.k}`)};`, `stage("${s.name}", ${s.name}Task, { ${s.edges} })`],
  (s) => [`const ${s.name}Of = (k) => ${declare(s, "k")};`, `stage("${s.name}", ${s.name}Of(${s.k}), { ${s.edges} })`],
  (s) => ["", `stage("${s.name}", shared(() => ${s.k}), { ${s.edges} })`],
  (s) => ["", `stage("${s.name}", shared(() => params.${s.param}), { ${s.edges} })`],
  (s) => ["", `stage("${s.name}", ${declare(s, `params.${s.param}`)}, { ${s.edges} })`],
  (s) => ["", `stage("${s.name}", ${declare(s, `(await import("./helper${s.helper}.ts")).f()`)}, { ${s.edges} })`],
  (s) => [
    `const ${s.name}Task = ${declare(s, "given.p", ", p: value(z.number())")};`,
    `stage("${s.name}", ${s.name}Task, { ${s.edges}, p: params.${s.param} })`,
  ],
  (s) => [
    `const ${s.name}Task = ${declare(s, "given.p", `, p: value(z.number().default(${s.k}))`)};`,
    `stage("${s.name}", ${s.name}Task, { ${s.edges} })`,
  ],
  (s) => [
    `const ${s.name}Task = ${declare(s, "Deno.readTextFileSync(given.file)", ", file: source()")};`,
    `stage("${s.name}", ${s.name}Task, { ${s.edges}, file: "${s.name}.txt" })`,
  ],
  (s) => [
    `const ${s.name}Task = ${declare(s, "given.item", ", item: value(z.number())")};`,
    `stage.each("${s.name}", ${s.name}Task, { item: [${s.k}, params.${s.param}] }, { ${s.edges} })`,
  ],
];

/** Draws the shape of a project: helpers that call one another, and a DAG of stages that call them. */
export function randomProject(random: Random) {
  const pick = <T>(items: readonly T[]) => items[random.below(items.length)];
  const helpers = random.shuffle([...HELPER_STYLES]).map((style, n) => ({
    style,
    below: n > 0 && random.below(2) > 0 ? pick(CALL_STYLES)(random.below(n), "below") : ["", `""`],
  }));
  const stages = random.shuffle([...STAGE_STYLES, pick(STAGE_STYLES), pick(STAGE_STYLES)]).map((style, n) => ({
    style,
    call: pick(CALL_STYLES)(random.below(helpers.length), `helperOfS${n}`),
    helper: random.below(helpers.length),
    param: pick(PARAMS),
    above: Array.from({ length: n === 0 ? 0 : random.below(3) }, () => random.below(n)),
    // A stage with few possible outputs often reruns to the same one, which tries the early cut-off.
    range: random.below(4) === 0 ? 2 : 1e9,
  }));
  const reads = randomReads(random);

  function files(digits: Digits) {
    const spell = (text: string) =>
      digits[SPELLING] % 2 === 0 ? text : `// Revised.\ntype Note = 1;\n${text.replaceAll('"', "'")}\n`;
    const written: Record<string, string | undefined> = {
      ...reads.files(digits),
      "all.ts": helpers.map((_, n) => `export { f as f${n} } from "./helper${n}.ts";`).join("\n"),
    };
    for (const [n, { style, below }] of helpers.entries()) {
      written[`helper${n}.ts`] = spell(below[0] + style(digits[`helper${n}`], below[1], `helper${n}`));
      written[`helper${n}.json`] = String(digits[`helper${n}`]);
    }
    const texts = stages.map(({ style, call, helper, param, above, range }, n) => {
      const [name, k] = [`s${n}`, digits[`s${n}`]];
      // Long enough for the file's hash to be remembered by its stamp.
      written[`${name}.txt`] = String(k).padEnd(5000);
      const edges = `above: [${above.map((from) => `s${(from + digits[`edges${n}`]) % n}`)}]`;
      const head = `output: value(z.number()), run: async (given) => mix(${range}, given.above, ${call[1]}`;
      const [top, wiring] = style({ name, head, edges, k, param, helper });
      return [`${call[0]} ${top}`, `const ${name} = ${wiring};`];
    });
    // A stage for each helper alone, where no other cause for a rerun can hide a missed one.
    const alone = helpers.map((_, n) => `stage("alone${n}", shared(() => all.f${n}()), { above: [] })`);
    written["w.ts"] = spell(`import { source, task, value, workflow } from "quiver"; import { z } from "zod";
      import * as all from "./all.ts"; ${reads.imports}
      const mix = (range, ...all) => [...JSON.stringify(all)].reduce((h, c) => (h * 31 + c.charCodeAt(0)) % 999999937, 7) % range;
      const shared = (f) => task({ inputs: { above: value(z.any()) }, output: value(z.number()), run: ({ above }) => mix(1e9, above, f()) });
      ${texts.map(([top]) => top).join("\n")}
      export default workflow({ name: "w", params: z.object({ ${PARAMS.map((name) => `${name}: z.number()`)} }),
        build(stage, params) {
          ${texts.map(([, wiring]) => wiring).join("\n")}
          return { ${stages.map((_, n) => `s${n}`)}, alone: [${alone}], reads: [${reads.stages}] };
        } });`);
    return written;
  }

  const names = [
    ...helpers.map((_, n) => `helper${n}`),
    ...stages.flatMap(({ above }, n) => above.length > 0 && n % 3 === 0 ? [`s${n}`, `edges${n}`] : [`s${n}`]),
    ...PARAMS,
    ...reads.names,
  ];
  const digits: Digits = { [SPELLING]: 0 };
  for (const name of [...names, ...stages.map((_, n) => `edges${n}`)]) digits[name] = random.below(3);
  return { files, variables: reads.variables, digits, editable: names };
}

import assert from "node:assert/strict";
import { denoConfigPath } from "../../lib/base/installation.ts";
import { finished, Sandbox } from "../support/sandbox.ts";

const PRELUDE = `import { list, optional, readTable, source, table, task, value, workflow } from "quiver";
import { z } from "zod";
const load = task({ inputs: { file: source() }, output: table({ county: "string", fine: "float64" }), run: ({ file }) => readTable(file) });
const count = task({ inputs: { rows: table({ fine: "float64" }), rate: value(z.number()), label: optional(value(z.string())) },
  output: value(z.number()), run: ({ rows, rate }) => rows.numRows * rate });
const plates = task({ inputs: { rows: table({ plate: "string" }) }, output: value(z.string()), run: () => "" });
const whole = task({ inputs: { rows: table({ fine: "int32" }) }, output: value(z.string()), run: () => "" });
const both = task({ inputs: {}, output: { name: value(z.string()), size: value(z.object({ n: z.number() })) }, run: async () => ({ name: "", size: { n: 1 } }) });
const stack = task({ inputs: { parts: list(table({ county: "string" })) }, output: value(z.number()), run: ({ parts }) => parts.length });
export default workflow({ name: "w", params: z.object({ rate: z.number().default(1) }), build(stage, params) {
const rows = stage("load", load, { file: "a.csv" });
const { name, size } = stage("both", both, {});
`;

const ACCEPTED = [
  `stage("a", count, { rows, rate: params.rate });`,
  `stage("a", count, { rows, rate: size.field("n"), label: name }, { retries: 2, timeout: "10m" });`,
  `stage("a", stack, { parts: stage.each("b", load, { file: "*.csv" }, {}) });`,
  `stage("a", stack, { parts: [rows, rows] });`,
  `stage.each("a", count, { rate: [1, size.field("n")] }, { rows });`,
  `stage("a", count, { rows, rate: 1 }, { when: true, after: [rows, { name, size }, name.outcome()] });`,
  `stage("a", count, { rows, rate: 1, label: rows.outcome().field("status") }, { limit: { name: "l", max: 1 } });`,
  `stage("a", stack, { parts: stage.eachGroup("g", ["a"], (stage, file) => stage("b", load, { file })) });`,
  `stage.each("a", count, { rate: stage.eachGroup("g", [size], (_, one) => ({ n: one.field("n") })).n }, { rows });`,
  `stage("a", count, { rows: stage.group("g", (stage) => stage("b", load, { file: name })), rate: 1 });`,
];

const REFUSED: [string, RegExp][] = [
  [`stage("a", plates, { rows });`, /'plate' is missing/],
  [`stage("a", whole, { rows });`, /fine/],
  [`stage("a", count, { rows, rate: name });`, /Output<string>/],
  [`stage("a", count, { rows, rate: "1" });`, /'string' is not assignable/],
  [`stage("a", count, { rows });`, /'rate' is missing/],
  [`stage("a", count, { rows, rate: 1, rat: 2 });`, /'rat'/],
  [`stage("a", count, { rows: size, rate: 1 });`, /TableWith/],
  [`stage("a", count, { rows, rate: params.rat });`, /'rat'/],
  [`stage.each("a", count, { rate: ["1"] }, { rows });`, /'string' is not assignable/],
  [`stage("a", count, { rows, rate: stage.each("b", count, { rate: [1] }, { rows }) });`, /number\[\]/],
  [`task({ inputs: {}, output: value(z.number()), run: () => "text" });`, /'string' is not assignable/],
  [`stage("a", count, { rows, rate: 1 }, { when: name });`, /Output<string>/],
  [`stage("a", count, { rows, rate: 1 }, { after: ["load"] });`, /'string' is not assignable/],
  [`stage("a", count, { rows, rate: 1 }, { tolerate: 1 });`, /'tolerate'/],
  [`stage.eachGroup("g", ["a"], (stage, rate) => stage("b", count, { rows, rate }));`, /Output<string>/],
  [`stage.eachGroup("g", name, () => {});`, /Output<string>/],
  [`stage("a", count, { rows: stage.eachGroup("g", [1], () => rows), rate: 1 });`, /\[\]/],
];

Deno.test("deno check accepts right edges, and refuses each wrong one by name", async () => {
  using box = new Sandbox();
  const path = box.write("w.ts", `${PRELUDE}${[...ACCEPTED, ...REFUSED.map(([code]) => code)].join("\n")}\n} });`);
  const args = ["check", "--quiet", "--config", denoConfigPath(), path];
  const { stderr } = await finished(
    new Deno.Command(Deno.execPath(), { args, env: { NO_COLOR: "1" }, stdout: "piped", stderr: "piped" }).spawn(),
  );
  const errors = new Map(stderr.split(/^(?=TS\d+)/m).map((text) => [Number(/w\.ts:(\d+)/.exec(text)?.[1]), text]));
  const firstRefused = PRELUDE.split("\n").length + ACCEPTED.length;
  assert.deepEqual([...errors.keys()].sort(), REFUSED.map((_, index) => firstRefused + index), stderr);
  for (const [index, [code, pattern]] of REFUSED.entries()) {
    assert.match(errors.get(firstRefused + index)!.replace(code, ""), pattern);
  }
});

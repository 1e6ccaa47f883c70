import { table, task, value, workflow } from "quiver";
import { z } from "zod";

const number = value(z.number());

/** Never yields, so that only a kill can end it. */
function spin(ms: number): void {
  for (const end = Date.now() + ms; Date.now() < end;);
}

const makeRows = task({
  inputs: { seed: number },
  output: table({ amount: "float64" }),
  run: ({ seed }) => ({ amount: Float64Array.from({ length: 200_000 }, (_, row) => (row * seed) % 1000) }),
});

const sumPart = task({
  inputs: { rows: table({ amount: "float64" }), part: number },
  output: number,
  run({ rows, part }, { log }) {
    log(`summing part ${part}`);
    spin(30);
    return rows.numbers("amount").reduce(
      (sum: number, amount: number, row: number) => row % 4 === part ? sum + amount : sum,
      0,
    );
  },
});

const withSubprocess = task({
  inputs: { seed: number },
  output: number,
  run({ seed }) {
    // It would outlive the run by far, unless the run takes it along.
    new Deno.Command("sleep", { args: ["600"], stdin: "null", stdout: "null", stderr: "null" }).spawn().unref();
    spin(100);
    return seed;
  },
});

// It gives each effect a key that never recurs.
const PROCESS = crypto.randomUUID();

const effect = task({
  inputs: { name: value(z.string()), ledger: value(z.string()), n: number },
  output: number,
  cache: false,
  run({ name, ledger, n }, { log }) {
    log(PROCESS);
    Deno.writeTextFileSync(ledger, `${name}\n`, { append: true });
    return n;
  },
});

const total = task({
  inputs: { parts: value(z.array(z.number())), extra: number },
  output: number,
  cache: false,
  run: ({ parts, extra }) => parts.reduce((sum, part) => sum + part, extra),
});

export default workflow({
  name: "faults",
  params: z.object({ seed: z.number(), ledger: z.string() }),
  build(stage, { seed, ledger }) {
    const opened = stage("open", effect, { name: "open", ledger, n: seed });
    const rows = stage("rows", makeRows, { seed: opened });
    const parts = stage.each("sum", sumPart, { part: [0, 1, 2, 3] }, { rows });
    const n = stage("subprocess", withSubprocess, { seed: opened });
    const extra = stage("charge", effect, { name: "charge", ledger, n });
    return { total: stage("close", effect, { name: "close", ledger, n: stage("total", total, { parts, extra }) }) };
  },
});

const WORKFLOW = `import { fileURLToPath } from "node:url";
import { readTable, source, table, task, value, workflow } from "quiver";
import { z } from "zod";

const SAMPLE = fileURLToPath(new URL("../data/synthetic-sales.csv", import.meta.url));
const byRegion = value(z.record(z.string(), z.number()));

const load = task({
  inputs: { file: source() },
  output: table({ region: "string", amount: "float64" }),
  run: ({ file }) => readTable(file),
});

const sum = task({
  inputs: { sales: table({ region: "string", amount: "float64" }) },
  output: byRegion,
  run({ sales }, { chart }) {
    const totals = new Map<string, number>();
    for (const { region, amount } of sales.rows()) {
      const name = region ?? "unknown";
      totals.set(name, (totals.get(name) ?? 0) + (amount ?? 0));
    }
    const series = [{ name: "amount", values: [...totals.values()] }];
    chart({ kind: "bar", title: "Sales by region", x: [...totals.keys()], series });
    return Object.fromEntries(totals);
  },
});

const tax = task({
  inputs: { totals: byRegion, rate: value(z.number()) },
  output: value(z.number()),
  run: ({ totals, rate }) => Math.round(100 * rate * Object.values(totals).reduce((a, b) => a + b, 0)) / 100,
});

export default workflow({
  name: "sales",
  description: "Adds up sales by region, and the tax on them",
  params: z.object({
    source: z.string().optional().describe("A table with region and amount. Without it, a synthetic sample"),
    rate: z.number().default(0.2).describe("The tax rate"),
  }),
  headline: "tax",
  build(stage, params) {
    const sales = stage("load", load, { file: params.source ?? SAMPLE });
    const totals = stage("sum", sum, { sales });
    return { totals, tax: stage("tax", tax, { totals, rate: params.rate }), synthetic: params.source === undefined };
  },
});
`;

const SAMPLE = `day,region,amount
2026-01-05,north,120.50
2026-01-05,south,80.00
2026-01-06,north,45.25
2026-01-06,west,210.00
2026-01-07,south,19.75
2026-01-07,west,24.50
`;

export const FIRST_WORKFLOW = "sales";

/** What `init` writes, by path, unless it copies a bundled workflow. */
export const FIRST_FILES: Readonly<Record<string, string>> = {
  [`workflows/${FIRST_WORKFLOW}.ts`]: WORKFLOW,
  "data/synthetic-sales.csv": SAMPLE,
};

/** What it always writes. `quiver.json` also marks the folder as a project. */
export const PROJECT_FILES: Readonly<Record<string, string>> = {
  "quiver.json": `{\n  "schedules": {}\n}\n`,
  ".gitignore": ".quiver/\nnode_modules/\n",
};

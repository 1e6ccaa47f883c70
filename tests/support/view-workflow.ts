import { workflowText } from "./workflows.ts";

export const VIEW_ROWS = 110_000;

/**
 * `kept` is a view of all of `make` but every tenth row, with a column of its own, and is just large enough to be one.
 * `total` sums it by its cells and by its `path`, and `where` returns that path. With `isEffect`, `kept` has `cache: false`
 * and no stage takes it.
 */
export const VIEW_WORKFLOW = `import { readTable } from "quiver";\n` + workflowText(
  `const make = task({ inputs: {}, output: table(), run() {
    const flag = { codes: new Int8Array(${VIEW_ROWS}), levels: ["a"] };
    const flags = Array.from({ length: 44 }, (_, at) => ["flag" + at, flag]);
    return { n: Int32Array.from({ length: ${VIEW_ROWS} }, (_, row) => row), ...Object.fromEntries(flags) };
  } });
  const keep = task({ inputs: { rows: table(), view: value(z.boolean()) }, output: table({}, { view: true }), run({ rows, view }) {
    const kept = rows.with({ twice: rows.numbers("n").map((n) => 2 * n) }).filter((row) => row % 10 !== 0);
    return view ? kept : kept.take(Array.from({ length: kept.numRows }, (_, row) => row)).with(
      Object.fromEntries(kept.names.slice(1, 40).map((name) => [name, kept.categories(name)])),
    );
  } });
  const total = task({ inputs: { rows: table(), salt: number }, output: value(z.array(z.number())), run: async ({ rows }) =>
    [rows, await readTable(rows.path)].map((table) => table.numbers("twice").reduce((a, b) => a + b) - table.numbers("n").reduce((a, b) => a + b))
  });
  const where = task({ inputs: { rows: table() }, output: value(z.string()), run: ({ rows }) => rows.path });`,
  `const kept = stage("kept", keep, { rows: stage("make", make, {}), view: params.view }, { cache: !params.isEffect });
  if (params.isEffect) return {};
  if (params.returnsPath) return stage("where", where, { rows: kept });
  return { total: stage("total", total, { rows: kept, salt: params.salt }), ...params.returnsTable && { kept } };`,
  `view: z.boolean().default(true), salt: z.number().default(0), returnsTable: z.boolean().default(false),
  returnsPath: z.boolean().default(false), isEffect: z.boolean().default(false)`,
);

const sum = Array.from({ length: VIEW_ROWS }, (_, row) => row % 10 === 0 ? 0 : row).reduce((a, b) => a + b);

export const VIEW_TOTAL = [sum, sum];

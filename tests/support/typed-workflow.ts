/** A workflow whose table has types beyond the plain ones. Its result is that table's first row, as text. */
export const TYPED_WORKFLOW = `import { table, task, value, workflow } from "quiver";
import { z } from "zod";
const typed = table({ paid: "decimal(20, 2)", at: "timestamp[ns, Asia/Tokyo]", hash: "binary", tags: "map<string, list<uint64>>" });
const make = task({ inputs: {}, output: typed, run: () => [{
  paid: "12345678901234567.89", at: "2024-01-31T00:00:00.000000001Z", hash: Uint8Array.of(255, 0), tags: { "<b>": [2n ** 64n - 1n] },
}] });
const show = task({ inputs: { rows: typed }, output: value(z.array(z.string())),
  run: ({ rows }) => rows.names.map((name) => rows.categories(name).levels[0]) });
export default workflow({
  name: "typed",
  build: (stage) => ({ cells: stage("show", show, { rows: stage("make", make, {}) }) }),
});`;

export const TYPED_CELLS = [
  "12345678901234567.89",
  "2024-01-31T09:00:00.000000001+09:00",
  "0xff00",
  '{"<b>":["18446744073709551615"]}',
];

import { readTable, source, table, task, workflow } from "quiver";
import { sql } from "quiver/tasks";
import { z } from "zod";

const query = new URL("./shop-totals.sql", import.meta.url);
const output = table({ shop: "string", orders: "int64", net: "float64" });
const load = task({ inputs: { path: source() }, output: table(), run: ({ path }) => readTable(path) });
const overSource = sql({ inputs: { orders: source() }, output, query });
const overTable = sql({ inputs: { orders: table() }, output, query });

export default workflow({
  name: "shop-totals",
  params: z.object({ source: z.string(), stored: z.boolean().describe("Query a stage's table, not the file") }),
  build: (stage, { source, stored }) =>
    stored
      ? stage("totals", overTable, { orders: stage("load", load, { path: source }) })
      : stage("totals", overSource, { orders: source }),
});

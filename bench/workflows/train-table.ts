import { workflow } from "quiver";
import { read, trainModel } from "quiver/tasks";
import { z } from "zod";

const names = z.array(z.string()).default([]);

export default workflow({
  name: "train-table",
  params: z.object({
    source: z.string(),
    label: z.string(),
    exclude: names,
    categories: names,
  }),
  build(stage, { source, label, exclude, categories }) {
    const { table } = stage("read", read, { source, options: {} });
    const readAs = Object.fromEntries(categories.map((name) => [name, "category"] as const));
    return trainModel(stage, { name: "table", rows: table, label, exclude, readAs }).results;
  },
});

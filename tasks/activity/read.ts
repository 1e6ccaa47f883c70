import { readFiles, readOptions, readOutputs, source, table, task, value } from "quiver";
import { INDEX, READING_COLUMNS } from "./columns.ts";

export const readReadings = task({
  inputs: { source: source(), options: value(readOptions) },
  output: { readings: table(READING_COLUMNS), ...readOutputs },
  threads: "all",
  async run({ source, options }, context) {
    const wanted = { ...READING_COLUMNS, [INDEX]: { type: "float64", optional: true, invalid: "null" } } as const;
    const { table, rejects, counts } = await readFiles(source, { ...options, wanted, others: "drop", context });
    return { readings: table, rejects, counts };
  },
});

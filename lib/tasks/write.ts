import { z } from "zod";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { file, folder, optional, table, value } from "../dag/ports.ts";
import { task } from "../dag/task.ts";

/** Saves a table, a file or a folder at a path or in a bucket. It runs again if that is no longer as it left it. */
export const write = task({
  inputs: {
    table: optional(table()),
    file: optional(file()),
    folder: optional(folder()),
    to: value(z.string().min(1)),
    format: optional(value(z.enum(["parquet", "csv", "jsonl", "arrow"]))),
    partitionBy: optional(value(z.array(z.string()))),
  },
  output: value(z.object({ path: z.string(), files: z.number(), rows: z.number().optional() })),
  run: async (inputs, context) => {
    const { writeOut } = await importLate<typeof import("../write/write.ts")>(modulePath("lib/write/write"));
    return await writeOut(inputs, context);
  },
});

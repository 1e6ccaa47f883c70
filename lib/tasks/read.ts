import { readFiles, source, table, task, value } from "quiver";
import { z } from "zod";
import { REJECT_COLUMNS } from "../read/read.ts";
import { readOptions } from "./read-options.ts";

/** The outputs that every reading task has beside its table. */
export const readOutputs = {
  rejects: table(REJECT_COLUMNS),
  counts: value(z.object({ read: z.number(), rejected: z.number() })),
};

/** Reads any file, folder or glob, with each column typed by its values. */
export const read = task({
  inputs: { source: source(), options: value(readOptions) },
  output: { table: table(), ...readOutputs },
  threads: "all",
  async run({ source, options }, context) {
    const { table, rejects, counts } = await readFiles(source, { ...options, context });
    return { table, rejects, counts };
  },
});

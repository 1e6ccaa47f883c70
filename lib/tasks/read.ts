import { readFiles, readOptions, readOutputs, source, table, task, value } from "quiver";
// deno-lint-ignore no-unused-vars -- the package's declarations name the task's type through it
import type { z } from "zod";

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

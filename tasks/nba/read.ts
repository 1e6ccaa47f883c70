import { readFiles, readOptions, readOutputs, source, table, task, value } from "quiver";
import { LOG_COLUMNS } from "./columns.ts";

const WANTED = {
  player_name: { type: "string", aliases: ["player", "shooter"] },
  shot_dist: { type: "float64", aliases: ["shot distance"] },
  close_def_dist: { type: "float64", aliases: ["closest defender distance", "defender distance"] },
  shot_clock: "float64",
  shot_result: { type: "string", aliases: ["result"], optional: true },
  fgm: { type: "string", aliases: ["made", "shot made", "shot made flag"], optional: true },
} as const;

/** Reads only the columns of a shot log that zones need. */
export const readShotLog = task({
  inputs: { source: source(), options: value(readOptions) },
  output: { table: table(LOG_COLUMNS), ...readOutputs },
  threads: "all",
  async run({ source, options }, context) {
    const { table, rejects, counts } = await readFiles(source, { ...options, wanted: WANTED, others: "drop", context });
    return { table, rejects, counts };
  },
});

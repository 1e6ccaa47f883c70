import type { Job } from "../../base/threads/job.ts";
import { copyAsParquet } from "./copy-as-parquet.ts";

export const copyJob: Job<{ from: string; names: readonly string[]; to: string }, void> = {
  name: "copy as Parquet",
  start: ({ from, names, to }) => () => copyAsParquet(from, names, to, false),
};

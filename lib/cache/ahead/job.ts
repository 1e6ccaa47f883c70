import { sha256File } from "../../base/hash.ts";
import type { Job } from "../../base/threads/job.ts";

/** It yields between chunks, so ending its thread stops it. */
export const hashFile: Job<string, Promise<string>> = { name: "hash-file", start: (path) => () => sha256File(path) };

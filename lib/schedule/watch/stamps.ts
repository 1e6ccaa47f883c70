import { stampOfPath } from "../../base/files.ts";
import { sleep } from "../../base/time/sleep.ts";

/** Workflows import hundreds of files, and the same thread scores rows over HTTP. */
const FILES_AT_ONCE = 25;

/** Each file's stamp, taken a few at a time. */
export async function stampsOf(paths: Iterable<string>, signal: AbortSignal): Promise<Map<string, string>> {
  const stamps = new Map<string, string>();
  for (const path of new Set(paths)) {
    if (stamps.size > 0 && stamps.size % FILES_AT_ONCE === 0) await sleep(2, signal);
    stamps.set(path, stampOfPath(path));
  }
  return stamps;
}

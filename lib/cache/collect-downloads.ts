import { join } from "node:path";
import { entriesOf, removeIfPresent, statIfPresent } from "../base/files.ts";
import { earliestLiveStart } from "../base/locks/lease.ts";

export interface CollectedDownloads {
  readonly sources: number;
  readonly bytes: number;
}

/** Empties the copies of remote sources that were last used before `cutOff`, and before any live run began. */
export function collectDownloads(home: string, cutOff: number, dryRun: boolean): CollectedDownloads {
  const collected = { sources: 0, bytes: 0 };
  for (const { name } of entriesOf(join(home, "downloads"))) {
    const folder = join(home, "downloads", name);
    // The lock file stays, since a download may be waiting on it.
    const parts = entriesOf(folder).filter(({ name }) => name !== "lock").map(({ name }) => join(folder, name));
    if (parts.length === 0 || !statIfPresent(join(folder, "lock"))) continue;
    using lock = Deno.openSync(join(folder, "lock"), { write: true });
    if (!lock.tryLockSync(true)) continue;
    const usedAt = Number(lock.statSync().mtime);
    if (usedAt > cutOff || usedAt >= earliestLiveStart(home)) continue;
    collected.sources++;
    collected.bytes += sizeOf(parts);
    if (!dryRun) parts.forEach(removeIfPresent);
  }
  return collected;
}

function sizeOf(paths: readonly string[]): number {
  return paths.reduce((sum, path) => {
    const { isDirectory, size } = Deno.lstatSync(path);
    return sum + (isDirectory ? sizeOf(entriesOf(path).map(({ name }) => join(path, name))) : size);
  }, 0);
}

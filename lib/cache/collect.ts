import { basename, join } from "node:path";
import { entriesOf, removeIfPresent, statIfPresent } from "../base/files.ts";
import { isLive, leasedLines, sweepDeadRuns } from "../base/locks/lease.ts";
import type { Database } from "../base/sqlite.ts";
import { collectDownloads, type CollectedDownloads } from "./collect-downloads.ts";
import { openCollectionLock } from "./objects.ts";
import { openCacheIndex } from "./schema.ts";
import { filesOf, objectFolder, type Stored, wholePath } from "./stored.ts";

export interface CollectOptions {
  /** Removes entries and downloads not used for this long. */
  readonly olderThanMs?: number;
  /** Then removes the least recently used until the outputs fit. */
  readonly maxBytes?: number;
  readonly dryRun?: boolean;
}

export interface Collected {
  readonly removed: { readonly entries: number; readonly files: number; readonly bytes: number };
  readonly kept: { readonly entries: number; readonly files: number; readonly bytes: number };
  readonly removedDownloads: CollectedDownloads;
}

interface ObjectFile {
  readonly path: string;
  readonly hash: string;
  readonly size: number;
}

/** Shrinks the cache. What a live run uses stays, and saved models are copies outside it. */
export function collect(home: string, options: CollectOptions): Collected {
  const index = openCacheIndex(home);
  try {
    using lock = openCollectionLock(home);
    lock.lockSync(true);
    const cutOff = Date.now() - (options.olderThanMs ?? Infinity);
    const files = objectFiles(home);
    const needed = leasedLines(home);
    const { doomed, entries } = chooseEntries(index, files, needed, cutOff, options.maxBytes);
    const [removed, kept] = [false, true].map((keep) => files.filter(({ hash }) => needed.has(hash) === keep));
    if (!options.dryRun) {
      index.run("DELETE FROM entries WHERE key IN (SELECT value FROM json_each(?))", JSON.stringify(doomed));
      for (const { path } of removed) removeIfPresent(path);
      tidy(index, home);
      // Outlines only save parsing, so one that is still in use is simply made again.
      for (const name of ["code", "sealed"]) removeOldFiles(join(home, "cache", name), cutOff);
    }
    const removedDownloads = collectDownloads(home, cutOff, options.dryRun ?? false);
    return { removed: tally(doomed.length, removed), kept: tally(entries - doomed.length, kept), removedDownloads };
  } finally {
    index.close();
  }
}

/** Goes from the newest entry to the oldest, and adds the outputs of those that stay to `needed`. */
function chooseEntries(
  index: Database,
  files: readonly ObjectFile[],
  needed: Set<string>,
  cutOff: number,
  maxBytes = Infinity,
): { doomed: string[]; entries: number } {
  // A view shares its hash with its whole copy.
  const sizes = new Map<string, number>();
  for (const { hash, size } of files) sizes.set(hash, (sizes.get(hash) ?? 0) + size);
  const sizeOf = (hashes: Iterable<string>): number =>
    [...hashes].reduce((sum, hash) => sum + (sizes.get(hash) ?? 0), 0);
  const pinned = new Set(needed);
  const rows = index.all<{ key: string; outputs: string; used_at: number }>(
    "SELECT key, outputs, used_at FROM entries ORDER BY used_at DESC, rowid DESC",
  );
  const doomed: string[] = [];
  let bytes = sizeOf(needed);
  for (const { key, outputs, used_at } of rows) {
    const hashes = Object.values<Stored>(JSON.parse(outputs)).flatMap(filesOf).map(({ hash }) => hash);
    const added = sizeOf(new Set(hashes.filter((hash) => !needed.has(hash))));
    if (hashes.every((hash) => pinned.has(hash)) || (used_at > cutOff && bytes + added <= maxBytes)) {
      bytes += added;
      for (const hash of hashes) needed.add(hash);
    } else doomed.push(key);
  }
  return { doomed, entries: rows.length };
}

function objectFiles(home: string): ObjectFile[] {
  return entriesOf(objectFolder(home)).flatMap((shard) => {
    const folder = join(objectFolder(home), shard.name);
    return entriesOf(folder).flatMap(({ name }) => {
      const path = join(folder, name);
      const info = statIfPresent(path);
      // A hidden file is being written, unless it is old.
      if (!info || (name.startsWith(".") && Date.now() - Number(info.mtime) < 3.6e6)) return [];
      return [{ path, hash: basename(name).replace(/\.\w+$/, ""), size: info.size }];
    });
  });
}

function tidy(index: Database, home: string): void {
  sweepDeadRuns(home);
  for (const { path } of index.all<{ path: string }>("SELECT path FROM file_hashes")) {
    if (!statIfPresent(path)) index.run("DELETE FROM file_hashes WHERE path = ?", path);
  }
  for (const { hash } of index.all<{ hash: string }>("SELECT hash FROM whole_copies")) {
    const isGone = !statIfPresent(wholePath(home, { kind: "table", hash }));
    if (isGone) index.run("DELETE FROM whole_copies WHERE hash = ?", hash);
  }
  for (const { run_id } of index.all<{ run_id: string }>("SELECT DISTINCT run_id FROM claims")) {
    if (!isLive(home, run_id)) index.run("DELETE FROM claims WHERE run_id = ?", run_id);
  }
  index.run("DELETE FROM texts WHERE hash NOT IN (SELECT code FROM latest UNION SELECT params FROM latest)");
}

function removeOldFiles(folder: string, cutOff: number): void {
  for (const { name } of entriesOf(folder)) {
    if (Number(statIfPresent(join(folder, name))?.mtime) <= cutOff) removeIfPresent(join(folder, name));
  }
}

function tally(entries: number, files: readonly ObjectFile[]): Collected["kept"] {
  return { entries, files: files.length, bytes: files.reduce((sum, { size }) => sum + size, 0) };
}

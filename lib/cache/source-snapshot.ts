import { relative } from "node:path";
import { stampOf } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { listAllFiles, sourceRoot, statForEdits } from "../base/source-files.ts";
import type { FileHashes } from "./file-hashes.ts";

/** A local source's contents at one moment. */
export interface SourceSnapshot {
  /** An absolute path, folder or glob. */
  readonly path: string;
  readonly root: string;
  /** Content hashes, by path from `root`. */
  readonly files: Readonly<Record<string, string>>;
  /** Covers names and contents, but not where they are. */
  readonly hash: string;
  /** Tells an edit that was undone again. */
  readonly stamps: string;
}

/** `home` is left out, since a source may be the folder that holds it. */
export async function snapshotSource(path: string, hashes: FileHashes, home: string): Promise<SourceSnapshot> {
  const root = sourceRoot(path);
  const files: [string, string][] = [];
  const stamps: string[] = [];
  for (const file of listAllFiles(path, home)) {
    const info = statForEdits(file);
    stamps.push(stampOf(info));
    files.push([relative(root, file), await hashes.of(file, info)]);
  }
  const hash = sha256(JSON.stringify(files));
  return { path, root, files: Object.fromEntries(files), hash, stamps: sha256(stamps.join()) };
}

export async function hasChanged(before: SourceSnapshot, hashes: FileHashes, home: string): Promise<boolean> {
  const now = await snapshotSource(before.path, hashes, home).catch(() => undefined);
  return now?.hash !== before.hash || now.stamps !== before.stamps;
}

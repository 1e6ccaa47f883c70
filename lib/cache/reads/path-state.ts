import { dirname, join, relative } from "node:path";
import { entriesOf, stampOf, statIfPresent } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { listAllFiles, sourceRoot, statForEdits, withJournal } from "../../base/source-files.ts";
import type { FileHashes } from "../file-hashes.ts";
import { ABSENT, type PathKind } from "./reads.ts";

const UNREADABLE = "unreadable";

/** What a task would find at a path, as text that is the same on any machine with the same files. */
export async function stateOfPath(
  kind: PathKind,
  path: string,
  hashes: Pick<FileHashes, "of">,
  home: string,
): Promise<string> {
  try {
    if (kind !== "file" && kind !== "tree") return stateWithoutContents(kind, path, home);
    const files = filesOf(kind, path, home);
    if (files.length === 0) return stateWithoutContents("exists", path, home);
    const names = kind === "tree" ? files.map((file) => relative(sourceRoot(path), file)) : [];
    const contents: string[] = [];
    for (const file of files) contents.push(await hashes.of(file));
    return sha256(JSON.stringify([names, contents]));
  } catch {
    return UNREADABLE;
  }
}

/** A quick look, to tell later whether a path is still the same. */
export interface Glance {
  readonly stamp: string;
  /** When a file's contents last changed. */
  readonly changedAt: number;
}

export function glanceAt(kind: PathKind, path: string, home: string): Glance {
  try {
    if (kind !== "file" && kind !== "tree") return { stamp: stateWithoutContents(kind, path, home), changedAt: 0 };
    const infos = filesOf(kind, path, home).map(statForEdits);
    const now = Date.now();
    // A time in the future comes from another clock, not from an edit.
    const times = infos.flatMap(({ mtime, ctime }) => [Number(mtime), Number(ctime)]).filter((time) => time <= now);
    return { stamp: infos.map(stampOf).join(), changedAt: times.reduce((a, b) => Math.max(a, b), 0) };
  } catch {
    return { stamp: UNREADABLE, changedAt: 0 };
  }
}

function filesOf(kind: "file" | "tree", path: string, home: string): string[] {
  if (kind === "file") return statIfPresent(path)?.isFile ? withJournal(path) : [];
  try {
    return listAllFiles(path, home);
  } catch {
    // Nothing matches.
    return [];
  }
}

function stateWithoutContents(kind: Exclude<PathKind, "file" | "tree">, path: string, home: string): string {
  const info = statIfPresent(path);
  if (!info) return ABSENT;
  if (kind === "link") return `leads to ${relative(Deno.realPathSync(dirname(path)), Deno.realPathSync(path))}`;
  if (kind === "stat" && info.isFile) return `${info.size} bytes at ${Number(info.mtime)}`;
  if (kind !== "listing" || !info.isDirectory) return info.isDirectory ? "a folder" : "a file";
  const entries = entriesOf(path).filter(({ name }) => join(path, name) !== home);
  return sha256(JSON.stringify(entries.map(({ name, isDirectory }) => isDirectory ? `${name}/` : name).sort()));
}

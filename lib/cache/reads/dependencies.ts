import { dirname, relative } from "node:path";
import type { FileHashes } from "../file-hashes.ts";
import { glanceAt, stateOfPath } from "./path-state.ts";
import { isInside, portable, shown } from "./portable.ts";
import type { Anchors, PathKind, Read } from "./reads.ts";
import type { PathUse, Trace } from "./trace.ts";
import { countsInWhole, isUsersVariable, stateOfEnvironment, stateOfVariable } from "./variables.ts";

/** One way in which a trace depends on a path. */
export interface Dependency {
  readonly kind: PathKind;
  readonly path: string;
  readonly use: PathUse;
  /** The trace changed it too, so it counts as it was left. */
  readonly isOwn: boolean;
}

/** The paths that a trace depends on: not those that it only wrote, or wrote before it read them. */
export function dependenciesOf(trace: Trace): Dependency[] {
  const changed = new Set<string>();
  const holdChanged = new Set<string>();
  for (const [path, { accesses }] of trace.paths) {
    if (accesses.has("write") || accesses.has("change") || accesses.has("made")) changed.add(path);
    if (changed.has(path) || accesses.has("mkdir")) { for (const folder of lineageOf(path)) holdChanged.add(folder); }
  }
  return [...trace.paths].flatMap(([path, use]) => {
    const isOwn = holdChanged.has(path) || lineageOf(path).some((above) => changed.has(above));
    const isWritten = changed.has(path) || use.accesses.has("mkdir");
    return kindsOf(use, isWritten, trace.since).map((kind) => ({ kind, path, use, isOwn }));
  });
}

function kindsOf({ accesses, seen }: PathUse, isWritten: boolean, since: number): PathKind[] {
  if (accesses.has("made")) return ["tree"];
  if (accesses.values().next().value === "write") return [];
  // An asynchronous append opens its file after the call has returned, so no note explains that line.
  const wasRead = accesses.has("read") || accesses.has("tree") || (accesses.has("touch") && !accesses.has("change"));
  // It wrote the file for want of one, and next time it may read what is there.
  if (!wasRead && accesses.has("write") && !accesses.has("change") && (seen.has("exists") || seen.has("stat"))) {
    return ["file"];
  }
  if (!wasRead && (isWritten || (accesses.has("named") && (seen.get("file")?.changedAt ?? 0) > since))) return [];
  // A file is often looked at before it is read, and then touching it should not count as an edit.
  const hasContents = seen.has("file") || seen.has("listing") || seen.has("tree");
  return [...seen.keys()].filter((kind) => !hasContents || (kind !== "exists" && kind !== "stat"));
}

/** A path and the folders above it. */
export function lineageOf(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...lineageOf(dirname(path))];
}

/** Whether the path may have been read in another state than it has now. */
export function hasMoved({ kind, path, use, isOwn }: Dependency, since: number, home: string): boolean {
  if (isOwn) return false;
  const now = glanceAt(kind, path, home);
  const isNamed = use.accesses.size === 1 && use.accesses.has("named");
  return now.stamp !== use.seen.get(kind)!.stamp ? !isNamed || now.stamp !== "" : now.changedAt > since;
}

export function changedDuringRun(path: string, anchors: Anchors): string {
  return `${shown(path, anchors)} changed during the run`;
}

export async function pathReads(
  dependencies: readonly Dependency[],
  anchors: Anchors,
  hashes: Pick<FileHashes, "of">,
): Promise<Read[]> {
  const reads: Read[] = [];
  for (const { kind, path, use } of dependencies) {
    const state = await stateOfPath(kind, path, hashes, anchors.home);
    if (use.isRelative) reads.push({ kind, from: "cwd", path: relative(anchors.cwd, path), state });
    if (use.isAbsolute) reads.push({ kind, ...portable(path, anchors), state });
  }
  return reads;
}

export function variableReads(
  asked: Iterable<string>,
  tookAll: boolean,
  variables: Readonly<Record<string, string>>,
): Read[] {
  const names = tookAll
    ? [...new Set([...asked, ...Object.keys(variables)])].filter(countsInWhole)
    : [...asked].filter(isUsersVariable);
  const valueOf = (name: string): string | undefined => Object.hasOwn(variables, name) ? variables[name] : undefined;
  return [
    ...names.sort().map((name): Read => ({ kind: "variable", name, state: stateOfVariable(name, valueOf(name)) })),
    ...tookAll ? [{ kind: "environment", state: stateOfEnvironment(variables) } as const] : [],
  ];
}

/** A source that is in the stage's key already. */
export interface KeyedSource {
  readonly path: string;
  readonly root: string;
  readonly files: Readonly<Record<string, string>>;
}

export function isCoveredBy({ path: source, root, files }: KeyedSource, path: string, { seen }: PathUse): boolean {
  if (path === source || Object.hasOwn(files, relative(root, path))) return true;
  if (source === root) return isInside(root, path) && !/\/\.git(\/|$)/.test(path.slice(root.length));
  const isGlob = !Object.hasOwn(files, relative(root, source));
  // Matching a glob looks at the folders and files on its way.
  return isGlob && !seen.has("file") && !seen.has("tree") && isInside(root, path);
}

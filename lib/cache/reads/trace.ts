import { statIfPresent } from "../../base/files.ts";
import { WILDCARD } from "../../base/source-files.ts";
import type { Access, Fact } from "./notes.ts";
import { type Glance, glanceAt } from "./path-state.ts";
import type { PathKind } from "./reads.ts";

/** All that a stretch of a worker's life did with one path. */
export interface PathUse {
  /** In order of first use. `touch` is a line of the audit log that no note explains. */
  readonly accesses: Set<Access | "touch">;
  /** How it looked when it was read in each way. */
  readonly seen: Map<PathKind, Glance>;
  isRelative: boolean;
  isAbsolute: boolean;
  byPackage?: boolean;
}

/** What a worker touched while it loaded the workflow, or during one job. */
export class Trace {
  readonly paths = new Map<string, PathUse>();
  /** Each name, and whether a package asked for it. */
  readonly variables = new Map<string, boolean>();
  readonly facts = new Map<string, Fact>();
  readonly unwatched = new Set<string>();
  tookEnvironment = false;
  unrepeatable?: string;

  /** A file that changed after `since` may have been read in another state than it has now. */
  constructor(readonly since: number, private readonly home: string) {}

  get size(): number {
    return this.paths.size + this.variables.size + this.facts.size + this.unwatched.size + Number(this.tookEnvironment);
  }

  /** Whether it read all that another did, and found the same. */
  includes(other: Trace): boolean {
    const hasAll = (mine: { has(name: string): boolean }, names: Iterable<string>): boolean =>
      [...names].every((name) => mine.has(name));
    const seenIn = (trace: Trace, path: string): string => JSON.stringify([...trace.paths.get(path)?.seen ?? []]);
    return other.paths.keys().every((path) => seenIn(this, path) === seenIn(other, path)) &&
      hasAll(this.variables, other.variables.keys()) && hasAll(this.facts, other.facts.keys()) &&
      hasAll(this.unwatched, other.unwatched) && (this.tookEnvironment || !other.tookEnvironment);
  }

  add(path: string, access: Access | "touch", isRelative: boolean, byPackage?: boolean): void {
    const use = this.paths.getOrInsertComputed(path, () => (
      { accesses: new Set(), seen: new Map(), isRelative: false, isAbsolute: false }
    ));
    use[isRelative ? "isRelative" : "isAbsolute"] = true;
    use.byPackage ||= byPackage;
    // A task that waits for a file acts on its last look.
    const isLook = access === "exists" || access === "stat";
    if (use.accesses.has(access) && !isLook) return;
    use.accesses.add(access);
    const kind = kindOf(access, path);
    if (kind && (isLook || !use.seen.has(kind))) use.seen.set(kind, glanceAt(kind, path, this.home));
  }
}

function kindOf(access: Access | "touch", path: string): PathKind | undefined {
  if (access === "write" || access === "change" || access === "mkdir") return undefined;
  if (access === "exists" || access === "stat" || access === "link") return access;
  if (access === "made") return "tree";
  let info: Deno.FileInfo | undefined;
  try {
    info = statIfPresent(path);
  } catch {
    // The task could not look at it either, and that is its state.
  }
  if (access === "named") return info?.isFile ? "file" : undefined;
  if (access === "tree") return info?.isDirectory || (!info && WILDCARD.test(path)) ? "tree" : "file";
  return info?.isDirectory ? "listing" : "file";
}

import type { Database } from "../../base/sqlite.ts";
import { ABSENT, type Read, type Reads } from "./reads.ts";

/** Names what two results both read, and found in different states. Nothing if either entry is no longer in the index. */
export function readDifferences(index: Database, entry: string, otherEntry: string): string[] | undefined {
  const [before, after] = [entry, otherEntry].map((key) => {
    const row = index.get<{ reads: string | null }>("SELECT reads FROM entries WHERE key = ?", key);
    const reads: Reads | null = JSON.parse(row?.reads ?? "null");
    return row && new Map(reads?.checked.map((read) => [JSON.stringify({ ...read, state: "" }), read]));
  });
  if (!before || !after) return undefined;
  return [...after].flatMap(([identity, read]) => {
    const { state } = before.get(identity) ?? read;
    if (state === read.state) return [];
    return `${nameOf(read)} ${state === ABSENT ? "was added" : read.state === ABSENT ? "was removed" : "changed"}`;
  });
}

function nameOf(read: Read): string {
  if (read.kind === "variable") return `environment variable ${read.name}`;
  if (read.kind === "environment") return "the set of environment variables";
  if (read.kind === "fact") return read.label;
  return `${read.kind === "listing" || read.kind === "tree" ? "folder" : "file"} ${read.path}`;
}

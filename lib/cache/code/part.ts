import { sha256 } from "../../base/hash.ts";
import type { LoadReads } from "../reads/reads.ts";

/** One thing that a result may depend on, and the things that it leads to. Without a label it only leads on. */
export interface Part {
  readonly label?: string;
  readonly hash?: string;
  readonly file?: string;
  /** What a top-level name holds, and that name's id. */
  readonly holds?: readonly [value: unknown, id: string];
  /** It may hold something that was read on load, in a form that its hash does not cover. */
  readonly loadReads?: LoadReads;
  /** Names a place where a task could keep what it read for the next task in its process. */
  readonly memory?: string;
  readonly next?: () => readonly Part[];
}

export function hashOf(...items: unknown[]): string {
  return sha256(JSON.stringify(items));
}

export const READ_ON_LOAD: Part = { loadReads: "all" };

/** A part that differs on every run, so that what depends on it is never taken from the cache. */
export function unknowable(label: string): Part {
  return { label, hash: hashOf(crypto.randomUUID()) };
}

/** One hash for each label of `parts`, and of the labels that are `settled` already. */
export function hashesByLabel(
  parts: readonly Part[],
  settled: Readonly<Record<string, string>> = {},
): Record<string, string> {
  const hashes = { ...settled };
  const shared = new Map<string, Set<string>>();
  for (const { label, hash } of parts) {
    if (!label || !hash) continue;
    const first = Object.hasOwn(hashes, label) ? hashes[label] : hashes[label] = hash;
    if (first !== hash) shared.getOrInsertComputed(label, () => new Set([first])).add(hash);
  }
  for (const [label, group] of shared) hashes[label] = hashOf([...group].sort());
  return hashes;
}

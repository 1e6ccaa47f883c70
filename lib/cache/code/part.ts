import { sha256 } from "../../base/hash.ts";

/** One thing that a result may depend on, and the things that it leads to. Without a label it only leads on. */
export interface Part {
  readonly label?: string;
  readonly hash?: string;
  readonly file?: string;
  /** What a top-level name holds, and that name's id. */
  readonly holds?: readonly [value: unknown, id: string];
  readonly next?: () => readonly Part[];
}

export function hashOf(...items: unknown[]): string {
  return sha256(JSON.stringify(items));
}

/** A part that differs on every run, so that what depends on it is never taken from the cache. */
export function unknowable(label: string): Part {
  return { label, hash: hashOf(crypto.randomUUID()) };
}

/** One hash for each label of `parts`, and of the labels that are `settled` already. */
export function hashesByLabel(
  parts: readonly Part[],
  settled: Readonly<Record<string, string>> = {},
): Record<string, string> {
  const groups = new Map<string, string[]>();
  for (const { label, hash } of parts) if (label && hash) groups.getOrInsert(label, []).push(hash);
  const hashes: Record<string, string> = {};
  for (const [label, group] of groups) {
    const distinct = [...new Set(label in settled ? [...group, settled[label]] : group)].sort();
    hashes[label] = distinct.length === 1 ? distinct[0] : hashOf(distinct);
  }
  return { ...settled, ...hashes };
}

/** Faults that lie between workflows, and in no one file. */
import { statIfPresent } from "../../base/files.ts";
import type { ActiveSchedule } from "../settings.ts";
import type { ActiveTrigger } from "../triggers/active.ts";

export interface Declared {
  /** Its file's name, without the extension. */
  readonly file: string;
  readonly name: string;
  readonly path: string;
  readonly schedule?: ActiveSchedule;
  readonly triggers?: readonly ActiveTrigger[];
  readonly deadlineMs?: number;
  readonly error?: string;
}

/**
 * Of files that declare one name, one keeps it and the others get an error: the file that `owners` says had it, or
 * else the one named after it, or else the oldest. The workflows on a cycle of triggers get an error too.
 */
export function withConflicts<One extends Declared>(all: readonly One[], owners: ReadonlyMap<string, string>): One[] {
  const rank = ({ file, name }: One): number => owners.get(name) === file ? 0 : file === name ? 1 : 2;
  const bornAt = ({ path }: One): number =>
    Number(statIfPresent(path)?.birthtime ?? statIfPresent(path)?.mtime ?? Infinity);
  const byName = Map.groupBy(all, ({ name }) => name);
  const named = all.map((one): One => {
    const [owner] = byName.get(one.name)!.toSorted((a, b) => rank(a) - rank(b) || bornAt(a) - bornAt(b));
    if (owner === one) return one;
    const error =
      `${one.path} declares the name "${one.name}", as ${owner.path} does. That one goes on; give this one another name.`;
    const name = byName.has(one.file) ? `${one.file} (second)` : one.file;
    return { ...one, name, schedule: undefined, triggers: undefined, deadlineMs: undefined, error };
  });
  const follows = new Map(
    named.map(({ name, triggers = [] }) => [name, triggers.flatMap((one) => "after" in one ? one.after : [])]),
  );
  return named.map((one) => {
    const cycle = cycleThrough(one.name, follows);
    if (!cycle) return one;
    return { ...one, error: `Its triggers form a cycle, so they start nothing: ${cycle.join(" after ")}. Remove one.` };
  });
}

function cycleThrough(start: string, follows: ReadonlyMap<string, readonly string[]>): string[] | undefined {
  const paths = new Map([[start, [start]]]);
  for (const [name, path] of paths) {
    for (const next of follows.get(name) ?? []) {
      if (next === start) return [...path, start];
      if (!paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return undefined;
}

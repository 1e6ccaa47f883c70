import type * as Levenshtein from "fastest-levenshtein";

/** Loaded for the first slip, since the loader for CommonJS costs each process and thread 20 ms. */
let levenshtein: typeof Levenshtein | undefined;

/** The known names that `wanted` could be a slip for, nearest first. */
export function nearestNames(wanted: string, known: Iterable<string>, limit = 3): string[] {
  levenshtein ??= process.getBuiltinModule("node:module").createRequire(import.meta.url)("fastest-levenshtein");
  const { distance } = levenshtein!;
  const typed = wanted.toLowerCase();
  const allowed = Math.max(2, Math.floor(typed.length / 3));
  return [...known]
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= allowed || (typed.length >= 3 && name.toLowerCase().includes(typed)))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, limit)
    .map(({ name }) => name);
}

/** A sentence to append to an error, with its leading space; empty when nothing is near. */
export function didYouMean(wanted: string, known: Iterable<string>): string {
  const near = nearestNames(wanted, known);
  return near.length === 0 ? "" : ` Did you mean ${near.map((name) => `"${name}"`).join(" or ")}?`;
}

/** Names for a message, quoted, and cut off after `limit`. */
export function listNames(names: readonly string[], limit = 25): string {
  const shown = names.slice(0, limit).map((name) => JSON.stringify(name.slice(0, 60))).join(", ") || "none";
  return names.length > limit ? `${shown} and ${names.length - limit} more` : shown;
}

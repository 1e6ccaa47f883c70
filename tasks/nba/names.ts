import { QuiverError } from "quiver";
import { didYouMean } from "../../lib/base/suggest.ts";
import { listNames } from "../../lib/table/frame.ts";

/** The same for all spellings of a name that differ in case, accents, spacing or punctuation. */
export function nameKey(name: string): string {
  return name.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The `known` spelling of each wanted name, once. */
export function findPlayers(wanted: readonly string[], known: readonly string[]): string[] {
  const byKey = new Map(known.map((name) => [nameKey(name), name]));
  const unknown = wanted.filter((name) => !byKey.has(nameKey(name)));
  if (unknown.length === 0) return [...new Set(wanted.map((name) => byKey.get(nameKey(name))!))];
  const faults = unknown.map((name) => `There is no usable shot by "${name}".${didYouMean(name, known)}`);
  throw new QuiverError(`${faults.join(" ")} Choose with --players from: ${listNames(known, 5)}.`);
}

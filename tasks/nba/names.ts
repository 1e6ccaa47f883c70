import { QuiverError } from "quiver";
import { didYouMean, listNames, nameKey } from "quiver/text";

/** The `known` spelling of each wanted name, once. */
export function findPlayers(wanted: readonly string[], known: readonly string[]): string[] {
  const byKey = new Map(known.map((name) => [nameKey(name), name]));
  const unknown = wanted.filter((name) => !byKey.has(nameKey(name)));
  if (unknown.length === 0) return [...new Set(wanted.map((name) => byKey.get(nameKey(name))!))];
  const faults = unknown.map((name) => `There is no usable shot by "${name}".${didYouMean(name, known)}`);
  throw new QuiverError(`${faults.join(" ")} Choose with --players from: ${listNames(known, 5)}.`);
}

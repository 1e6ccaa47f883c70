import { QuiverError } from "quiver";
import { didYouMean, listNames } from "../../lib/base/suggest.ts";
import { headerKey } from "../../lib/table/text/header-key.ts";

/** The `known` spelling of each wanted name, once. */
export function findPlayers(wanted: readonly string[], known: readonly string[]): string[] {
  const byKey = new Map(known.map((name) => [headerKey(name), name]));
  const unknown = wanted.filter((name) => !byKey.has(headerKey(name)));
  if (unknown.length === 0) return [...new Set(wanted.map((name) => byKey.get(headerKey(name))!))];
  const faults = unknown.map((name) => `There is no usable shot by "${name}".${didYouMean(name, known)}`);
  throw new QuiverError(`${faults.join(" ")} Choose with --players from: ${listNames(known, 5)}.`);
}

import { QuiverError } from "../base/errors.ts";
import { didYouMean } from "../base/text/suggest.ts";
import type { Query } from "./request.ts";
import { excerptAt } from "./tokens.ts";

/** The input that `$wanted` takes, which may differ from it in case. `offset` is the parameter's place in the query. */
export function inputFor(wanted: string, inputs: readonly string[], query: Query, offset: number): string {
  const name = inputs.includes(wanted) ? wanted : inputs.find((name) => name.toLowerCase() === wanted.toLowerCase());
  if (name !== undefined) return name;
  const hint = didYouMean(wanted, inputs) || " A parameter is written $name, and takes the value input of that name.";
  throw new QuiverError(`There is no value for $${wanted}.${hint}\n${excerptAt(query, offset)}`);
}

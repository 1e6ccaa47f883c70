import type { ModelState } from "./estimator.ts";

type Arrays = ModelState["arrays"];

/** The arrays of a model's part, under names that begin with `part` and a dot. */
export function nested(part: string, arrays: Arrays): Arrays {
  return Object.fromEntries(Object.entries(arrays).map(([name, array]) => [`${part}.${name}`, array]));
}

export function unnested(part: string, arrays: Arrays): Arrays {
  const own = Object.entries(arrays).filter(([name]) => name.startsWith(`${part}.`));
  return Object.fromEntries(own.map(([name, array]) => [name.slice(part.length + 1), array]));
}

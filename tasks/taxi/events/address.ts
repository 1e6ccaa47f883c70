import { QuiverError } from "quiver";
import { z } from "zod";

export const webAddress = z.string().refine(
  (given) => /^https?:$/.test(URL.parse(given)?.protocol ?? ""),
  "must be an http or https address",
);

/** Fills `{name}` in an address. `{key}` takes the variable `keyVariable`, so that no param holds a secret. */
export function fillAddress(template: string, fields: Record<string, string | number>, keyVariable: string): URL {
  const key = Deno.env.get(keyVariable);
  if (template.includes("{key}") && !key) {
    throw new QuiverError(`The address holds {key}, but ${keyVariable} is not set.`);
  }
  const values = new Map(Object.entries({ ...fields, key }));
  return new URL(
    template.replace(/\{(\w+)\}/g, (whole, name) => values.has(name) ? encodeURIComponent(values.get(name)!) : whole),
  );
}

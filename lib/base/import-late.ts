import { pathToFileURL } from "node:url";

/**
 * Imports a `modulePath(…)`. At start Deno resolves all that a literal `import()` leads to, so every workflow would pay for
 * what few use. Spell the name out at the call, where fingerprints find it.
 */
export function importLate<Module>(path: string): Promise<Module> {
  return import(pathToFileURL(path).href);
}

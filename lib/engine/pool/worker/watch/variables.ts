import { isQuiet, note, within } from "../../../../cache/reads/notes.ts";
import { isPackageLoading, wrap } from "./wrap.ts";

// Each look at a variable costs a line in the audit log, and a task may look once for every row.
const known = new Map<unknown, unknown>();
/** What the variables that have been set held before. */
const replaced = new Map<string, string | undefined>();
/** Whether the environment has changed in a way that `replaced` does not show. */
let isAltered = false;

/** `process.env` goes through these functions too. */
export function watchVariables(): void {
  wrap(Deno.env, ["get"], ([name], proceed) => {
    if (isQuiet()) return proceed();
    if (isPackageLoading()) note({ type: "variable", name: String(name), byPackage: true });
    return known.getOrInsertComputed(name, proceed);
  });
  wrap(Deno.env, ["set", "delete"], ([name], proceed) => {
    replaced.getOrInsertComputed(String(name), unrecorded);
    known.delete(name);
    return proceed();
  });
  wrap(process, ["loadEnvFile"], (_, proceed) => {
    isAltered = true;
    known.clear();
    return proceed();
  });
  for (const owner of [Deno, process]) {
    wrap(owner, ["umask"], ([mask], proceed) => (isAltered ||= mask !== undefined, proceed()));
  }
}

/** Starts afresh, and tells whether a variable or the umask has changed since the last call. */
export function resetVariables(): boolean {
  const hasChanged = isAltered || replaced.entries().some(([name, value]) => unrecorded(name) !== value);
  known.clear();
  replaced.clear();
  isAltered = false;
  return hasChanged;
}

function unrecorded(name: string): string | undefined {
  return within({}, () => Deno.env.get(name));
}

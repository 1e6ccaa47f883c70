import { isQuiet, note } from "../../../../cache/reads/notes.ts";
import { isPackageLoading, wrap } from "./wrap.ts";

// Each look at a variable costs a line in the audit log, and a task may look once for every row.
const known = new Map<unknown, unknown>();
let wasSet = false;

/** `process.env` goes through these functions too. */
export function watchVariables(): void {
  wrap(Deno.env, ["get"], ([name], proceed) => {
    if (isQuiet()) return proceed();
    if (isPackageLoading()) note({ type: "variable", name: String(name), byPackage: true });
    return known.getOrInsertComputed(name, proceed);
  });
  const setting = (_: unknown[], proceed: () => unknown): unknown => {
    wasSet = true;
    known.clear();
    return proceed();
  };
  wrap(Deno.env, ["set", "delete"], setting);
  wrap(process, ["loadEnvFile"], setting);
}

/** Starts afresh, and tells whether any variable was set since the last call. */
export function resetVariables(): boolean {
  const result = wasSet;
  known.clear();
  wasSet = false;
  return result;
}

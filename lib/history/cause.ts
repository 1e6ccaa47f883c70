import { countOf } from "../base/text/units.ts";

/** The event that started a triggered run. */
export type Cause = { readonly workflow: string; readonly runId: string } | { readonly files: readonly string[] };

export function causeText(cause: Cause): string {
  if ("runId" in cause) return `run ${cause.runId} of ${cause.workflow}`;
  const [first, ...rest] = cause.files;
  return rest.length === 0 ? first : `${first} and ${countOf(rest.length, "more file")}`;
}

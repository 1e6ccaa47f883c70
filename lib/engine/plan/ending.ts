import type { Outcome } from "../../dag/outcome.ts";

export type Unfinished =
  | { readonly kind: "failed"; readonly error: string }
  | { readonly kind: "cancelled" }
  /** Skipped for a failure above it. */
  | { readonly kind: "blocked"; readonly reason: string }
  /** Skipped because the `when` of the step `cause` is false. */
  | { readonly kind: "omitted"; readonly cause: string; readonly reason: string };

/** How a step ended, as the steps after it need to know. */
export type Ending = { readonly kind: "succeeded" } | Unfinished;

export function asOutcome(ending: Ending): Outcome {
  const status = ending.kind === "blocked" || ending.kind === "omitted" ? "skipped" : ending.kind;
  return { status, error: ending.kind === "failed" ? ending.error : null };
}

import type { Outcome } from "../../dag/outcome.ts";

export type Unfinished =
  | { readonly kind: "failed"; readonly error: string }
  | { readonly kind: "cancelled" }
  /** Skipped for a failure above it, whose error this is. */
  | { readonly kind: "blocked"; readonly reason: string; readonly error: string }
  /** Skipped because the `when` of the step `cause` is false. */
  | { readonly kind: "omitted"; readonly cause: string; readonly reason: string };

/** How a step ended, as the steps after it need to know. */
export type StepEnding = { readonly kind: "succeeded" } | Unfinished;

export function asOutcome(ending: StepEnding): Outcome {
  if (ending.kind === "blocked") return { status: "skipped", error: `${ending.reason}: ${ending.error}` };
  const status = ending.kind === "omitted" ? "skipped" : ending.kind;
  return { status, error: ending.kind === "failed" ? ending.error : null };
}

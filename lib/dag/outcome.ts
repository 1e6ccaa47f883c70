import { z } from "zod";
import { value, type ValuePort } from "./ports.ts";

/** How a stage ended. One taken from the cache has succeeded too, so that a stage that reads this stays cached. */
export type Outcome = {
  status: "succeeded" | "failed" | "skipped" | "cancelled";
  /** Its own, or that of the failure above it for which it was skipped. */
  error: string | null;
};

/** An input that takes a stage's `outcome()`. */
export function outcome(): ValuePort<z.ZodType<Outcome, Outcome>> {
  const status = z.enum(["succeeded", "failed", "skipped", "cancelled"]);
  return value(z.object({ status, error: z.string().nullable() }));
}

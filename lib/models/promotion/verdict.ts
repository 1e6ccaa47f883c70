import { z } from "zod";
import { scoresSchema } from "../scores.ts";

/** What a model's own test says, beyond its scores. It is kept, since the next challenger is measured against it. */
export const evidenceSchema = z.object({
  /** What a trivial model scores on the same held-out rows, and on the training rows. */
  baseline: z.object({ name: z.string(), test: scoresSchema, train: scoresSchema.optional() }),
  /** The standard errors of the held-out scores, and of their lead over the baseline's. */
  noise: scoresSchema,
  leadNoise: scoresSchema,
  /** In the training rows: each class's count, or the typical size of the number. */
  labels: z.union([z.array(z.tuple([z.string(), z.number()])), z.number()]),
  /** For a model of a time series: each feature's share of what it has learned, and the last time that it saw. */
  series: z.object({ reliance: z.record(z.string(), z.number()), until: z.number() }).optional(),
});

const findingSchema = z.object({
  rule: z.string(),
  /** One that failed holds the model. A doubtful one keeps it from displacing a champion, and raises no alarm. */
  status: z.enum(["passed", "doubtful", "failed"]),
  text: z.string(),
});

export const verdictSchema = z.object({
  promoted: z.boolean(),
  /** Something is wrong with it or its data. A model that merely scores lower is not held. */
  held: z.boolean().optional(),
  /** Why, as the end of a sentence. */
  reason: z.string(),
  /** What a person should look into, though the model was promoted. */
  caution: z.string().optional(),
  /** The champion at the time. */
  against: z.string().optional(),
  findings: z.array(findingSchema).optional(),
  /** When `models promote` set the verdict aside. */
  overriddenAt: z.string().optional(),
});

export type Evidence = z.output<typeof evidenceSchema>;

export type Finding = z.output<typeof findingSchema>;

export type Verdict = z.output<typeof verdictSchema>;

export function finding(rule: string, passed: boolean, text: string): Finding {
  return { rule, status: passed ? "passed" : "failed", text };
}

export function outcomeOf({ promoted, held, overriddenAt }: Verdict): string {
  return overriddenAt ? "promoted by hand" : promoted ? "promoted" : held ? "held" : "not promoted";
}

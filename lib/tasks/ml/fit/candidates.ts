import { z } from "zod";
import type { Json } from "../../../base/json.ts";
import { parseLearner } from "../../../ml/learner-spec.ts";
import { expandGrid } from "../../../ml/search.ts";

/** A learner with one value for each setting that was given. */
export const candidateSchema = z.object({ model: z.string(), settings: z.record(z.string(), z.json()) });

export const preparationSchema = z.strictObject({
  select: z.boolean().optional(),
  index: z.boolean().optional(),
  scale: z.enum(["deviation", "standard"]).optional(),
});

export type Candidate = z.output<typeof candidateSchema>;
export type Preparation = z.output<typeof preparationSchema>;

/** A learner and its settings. A list of values is an axis of the grid: `{ model: "forest", maxDepth: [8, 16] }`. */
export interface LearnerGrid {
  readonly model: "auto" | "forest" | "tree" | "boosting" | "logistic" | "bayes" | "linear";
  readonly [setting: string]: Json | undefined;
}

/** Every point of every grid, checked, and each once. */
export function candidatesOf(grids: readonly LearnerGrid[]): Candidate[] {
  const candidates = grids.flatMap(({ model, ...given }) => {
    const axes = Object.entries(given).filter(([, values]) => values !== undefined)
      .map(([name, values]) => [name, Array.isArray(values) ? values : [values]]);
    return expandGrid<Candidate["settings"]>(Object.fromEntries(axes)).map((settings) => ({ model, settings }));
  });
  for (const { model, settings } of candidates) parseLearner({ model, ...settings });
  return [...new Map(candidates.map((candidate) => [JSON.stringify(candidate), candidate])).values()];
}

export function depthOf({ settings: { maxDepth } }: Candidate): number {
  return typeof maxDepth === "number" ? maxDepth : Infinity;
}

/** Such as "forest (trees 50, maxDepth 12)". */
export function describeCandidate({ model, settings }: Candidate): string {
  const parts = Object.entries(settings).map(([name, value]) => `${name} ${value}`);
  return parts.length === 0 ? model : `${model} (${parts.join(", ")})`;
}

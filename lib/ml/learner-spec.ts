import { z } from "zod";
import { QuiverError } from "../base/errors.ts";
import { bayesSettings } from "./bayes.ts";
import { linearSettings, logisticSettings } from "./linear/settings.ts";
import { boostingSettings, forestSettings, treeSettings } from "./trees/settings.ts";

/** A learner and its settings as JSON, such as `{ model: "forest", maxDepth: 12 }`. */
const learnerSchema = z.discriminatedUnion("model", [
  z.strictObject({ model: z.literal("auto") }),
  forestSettings.extend({ model: z.literal("forest") }),
  treeSettings.extend({ model: z.literal("tree") }),
  boostingSettings.extend({ model: z.literal("boosting") }),
  logisticSettings.extend({ model: z.literal("logistic") }),
  bayesSettings.extend({ model: z.literal("bayes") }),
  linearSettings.extend({ model: z.literal("linear") }),
]);

export type LearnerSpec = z.input<typeof learnerSchema>;

export type Learner = z.output<typeof learnerSchema>;

/** Checks a spec, and fills in its defaults. */
export function parseLearner(spec: unknown): Learner {
  const { data, error } = learnerSchema.safeParse(spec);
  if (data) return data;
  throw new QuiverError(`The learner ${JSON.stringify(spec)} is not valid:\n${z.prettifyError(error)}`);
}

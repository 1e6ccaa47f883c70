import { evidenceSchema } from "quiver/forecast";
import { z } from "zod";

export const FAMILIES = ["forest", "linear"] as const;

/** `lastWeek` is null when no test hour has a week of trips before it. */
const rmseSchema = z.object({
  forest: z.number(),
  linear: z.number(),
  lastHour: z.number(),
  lastWeek: z.number().nullable(),
});

/** How one district's models did. All but `rmse` is about the model that did best in validation. */
export const outcomeSchema = z.object({
  id: z.string(),
  model: z.enum(FAMILIES),
  settings: z.record(z.string(), z.json()),
  hours: z.object({ train: z.int(), test: z.int() }),
  validationRmse: z.number(),
  rmse: rmseSchema,
  mpe: z.number(),
  /** The features that the data gave, whether or not the model took them. */
  available: z.array(z.string()),
  evidence: evidenceSchema,
  importance: z.record(z.string(), z.number()),
  /** The first week of test hours. */
  week: z.object({ hours: z.array(z.int()), actual: z.array(z.number()), predicted: z.array(z.number()) }),
  forecast: z.object({ hour: z.int(), pickups: z.number(), features: z.record(z.string(), z.number().nullable()) }),
});

export type Outcome = z.output<typeof outcomeSchema>;

import { bytes, optional, table, task, value } from "quiver";
import { z } from "zod";
import { modulePath } from "../../../base/installation.ts";
import { factsSchema } from "../../../models/catalog.ts";
import { promotionLimitsSchema } from "../../../models/promotion/limits.ts";
import { evidenceSchema } from "../../../models/promotion/verdict.ts";
import { scoresSchema } from "../../../models/scores.ts";
import { runLate } from "../../late.ts";

/** Scores the model file on raw held-out rows, as it will score new ones, and measures its lead over a baseline. */
export const evaluate = task({
  inputs: { model: bytes(), rows: table(), train: table() },
  output: { scores: value(scoresSchema), evidence: value(evidenceSchema) },
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/use/evaluate"), inputs, context),
});

export const importanceKind = z.enum(["gain", "permutation", "depth"]);

/** Ranks a model's features. A model without trees has only permutation importance. */
export const importance = task({
  inputs: { model: bytes(), rows: table(), kind: value(importanceKind), seed: value(z.int()) },
  output: value(z.array(z.object({ feature: z.string(), importance: z.number() }))),
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/use/importance"), inputs, context),
});

/** Records what later runs need to know of a model: its columns' profile and its rows. */
export const describeModel = task({
  inputs: { model: bytes(), train: table(), heldOut: table() },
  output: { file: bytes(), learned: bytes() },
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/use/describe-model"), inputs, context),
});

/** Saves a version, which becomes champion if its data is whole and it is no worse on rows that are new to both. */
export const saveModel = task({
  inputs: {
    name: value(z.string()),
    file: bytes(),
    learned: bytes(),
    facts: value(factsSchema.extend({ evidence: evidenceSchema })),
    train: table(),
    heldOut: table(),
    /** The sets of columns that give the label away. */
    leaks: value(z.array(z.array(z.string()))),
    modelStore: optional(value(z.string())),
    promotion: value(promotionLimitsSchema),
  },
  output: value(z.object({
    name: z.string(),
    version: z.string(),
    promoted: z.boolean(),
    held: z.boolean(),
    reason: z.string().nullable(),
    champion: z.string().nullable(),
  })),
  cache: false,
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/use/save-model"), inputs, context),
});

/** Adds the column `prediction` to a table, and for classes `confidence`. */
export const predict = task({
  inputs: {
    model: bytes(),
    rows: table(),
    /** Adds `probability_<class>` for each class. */
    probabilities: optional(value(z.boolean())),
    /** Adds `baseline`, and `contribution_<column>` for each of the model's columns. */
    contributions: optional(value(z.boolean())),
  },
  output: table(),
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/use/predict"), inputs, context),
});

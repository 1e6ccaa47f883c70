import type { z } from "zod";
import type { Argument, Output } from "../../dag/output.ts";
import type { TablePort } from "../../dag/ports.ts";
import type { PruningLimits } from "../../ml/prepare/pruning.ts";
import type { PromotionLimits } from "../../models/promotion/limits.ts";
import type { ModelSchema } from "../../models/schema.ts";
import type { MetricName } from "../../models/scores.ts";
import type { LearnerGrid, Preparation } from "./fit/candidates.ts";
import type { readAsSchema } from "./prepare/tasks.ts";
import type { importanceKind } from "./use/tasks.ts";

/** Column names match whatever their case, spacing and punctuation. */
export interface TrainingOptions {
  /** The name under which the model is saved. */
  readonly name: string | Output<string>;
  readonly rows: Argument<TablePort<Record<never, never>>>;
  /** The column to predict. Rows without it are counted and left out. */
  readonly label: string;
  /** By default text, booleans and up to 20 different whole numbers are classes. */
  readonly predicts?: "class" | "number";
  /** What selects and promotes. By default AUC for two classes, RMSE for numbers, and else accuracy or log loss. */
  readonly metric?: MetricName;
  /** Of two classes, the one that is sought. By default the one that means yes, or else the rarer. */
  readonly positive?: string;
  /** The probability from which `positive` is predicted, or what to tune it for on the folds. Saved with the model. */
  readonly threshold?: number | "f1" | "balanced";
  /** A column of numbers: how much each row counts in learning. It is never a feature. */
  readonly weight?: string;
  /** How much each class counts in learning: all the same, or a factor for each class named. */
  readonly classWeight?: "balanced" | Readonly<Record<string, number>>;
  /** The column that names a row. It is never a feature. Rows of one id stay together, in the hold-out and the folds. */
  readonly id?: string;
  /** The only columns to learn from. By default, all that do not look like ids. */
  readonly features?: readonly string[];
  /** Columns never to learn from, as a list or with a reason for each. */
  readonly exclude?: readonly string[] | Readonly<Record<string, string>>;
  /** Whether to warn of columns that give the label away. Default true. */
  readonly leakCheck?: boolean;
  /** Also drop columns by their shares of missing, distinct and equal values. */
  readonly limits?: PruningLimits;
  /** The features to make of a column, where its type does not say: `{ zip: "category" }`. */
  readonly readAs?: z.input<typeof readAsSchema>;
  /** Steps before the learner, fitted inside each fold. */
  readonly preparation?: Preparation;
  /** The learners to compare. Default: `"auto"`, a blend that suits the table. */
  readonly learners?: readonly LearnerGrid[];
  /** Default 5. On a large table, `"auto"` fits fewer. */
  readonly folds?: number;
  /** A column of dates or numbers: each fold is tested on a later block than it learned from. */
  readonly foldsBy?: string;
  /** Default 0.2. */
  readonly holdoutShare?: number;
  /** A column of dates or numbers: hold out the newest rows. */
  readonly latestBy?: string;
  /** Default `"gain"`. */
  readonly importance?: z.input<typeof importanceKind>;
  /** Default 1. */
  readonly seed?: number;
  /** A folder or `gs://bucket/prefix`. By default, Quiver's home. */
  readonly modelStore?: string;
  /** When a new version is held, and does not become champion. */
  readonly promotion?: Partial<PromotionLimits>;
  /** A synthetic model never displaces a real one. */
  readonly synthetic?: boolean;
  /** For a known data set, whose exports differ. */
  readonly dataSet?: Pick<ModelSchema, "aliases" | "dateOrder"> & {
    /** Every way to write a class. Any other value is no label. */
    readonly labelSpellings?: Readonly<Record<string, string>>;
    /** Whether a file may lack some of the columns named in `features`, `exclude` and `readAs`. */
    readonly optionalColumns?: boolean;
  };
  /** Put before each stage's name, so that one workflow can train several models. */
  readonly prefix?: string;
}

import { z } from "zod";
import { trainingProfileSchema } from "./drift/schema.ts";
import { metricSchema } from "./scores.ts";

const source = { name: z.string(), column: z.string() };

/** For amounts that are written as text, such as `$1,200`. */
const decimal = z.enum([".", ","]).optional();

const encoderSchema = z.discriminatedUnion("reading", [
  // Code 0 is a missing value, and `categories[i]` has code i + 1. With `word`, it is that word of the text.
  z.object({ ...source, reading: z.literal("category"), categories: z.array(z.string()), word: z.int().optional() }),
  z.object({ ...source, reading: z.literal("number"), decimal }),
  z.object({ ...source, reading: z.enum(["boolean", "time"]) }),
  z.object({ ...source, reading: z.enum(["date", "weekday", "month"]) }),
]);

const labelSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("class"),
    column: z.string(),
    classes: z.array(z.string()),
    /** Every way to write a class, when they are known beforehand. Any other value is then no label. */
    spellings: z.record(z.string(), z.string()).optional(),
    /** Of two classes, the one that is sought. The second by default. */
    positive: z.string().optional(),
    /** The positive class is predicted from this probability on. Without it, the likeliest class is. */
    threshold: z.number().optional(),
  }),
  z.object({ kind: z.literal("number"), column: z.string(), decimal }),
]);

export const modelSchema = z.object({
  label: labelSchema,
  encoders: z.array(encoderSchema),
  /** What it was selected by. */
  metric: metricSchema.optional(),
  /** The column that names a row in the predictions. */
  id: z.string().optional(),
  /** The columns of the training table, in order. */
  header: z.array(z.string()),
  /** Other names that a column goes by, beyond differences of case, spacing and punctuation. */
  aliases: z.record(z.string(), z.array(z.string())).optional(),
  /** How to read a date such as 01/02/2024. Without it, such a date in a message is a missing value. */
  dateOrder: z.enum(["mdy", "dmy", "ymd"]).optional(),
  /** What its training rows looked like, by which drift and lost values are told. */
  training: trainingProfileSchema.optional(),
});

/** How one raw column becomes one feature. */
export type Encoder = z.output<typeof encoderSchema>;

/** `time` is the minute of the day, and `date` the days since 1970. */
export type Reading = Encoder["reading"];

export type Label = z.output<typeof labelSchema>;

/** All that a model knows about raw rows. */
export type ModelSchema = z.output<typeof modelSchema>;

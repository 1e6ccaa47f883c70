import { z } from "zod";

const columnProfileSchema = z.object({
  column: z.string(),
  /** The column's share of what the model has learned. The shares add up to 1. */
  reliance: z.number(),
  /** The share of the rows that hold its commonest value. */
  commonest: z.number(),
  /** A number's deciles, or the codes of a category's commonest values. */
  marks: z.array(z.number()),
  /** The share of the rows in each bin that the marks make. The first is that of missing values. */
  shares: z.array(z.number()),
});

/** What a model's training rows looked like, measured on `rows` of them. */
export const trainingProfileSchema = z.object({ rows: z.number(), columns: z.array(columnProfileSchema) });

export type ColumnProfile = z.output<typeof columnProfileSchema>;

export type TrainingProfile = z.output<typeof trainingProfileSchema>;

import { z } from "zod";

const share = z.number().min(0).max(1);

/** When a challenger is held. A share of 1 turns its rule off. */
export const promotionLimitsSchema = z.strictObject({
  /** The fewest held-out rows on which two models can be told apart. */
  minHeldOut: z.int().min(1).default(30),
  /** The share of the champion's rows by which the data may shrink. */
  maxShrink: share.default(0.5),
  /** The share of its values that a column which the champion relies on may lose. */
  maxValueLoss: share.default(0.3),
  /** The share of the champion's recorded lead over the baseline that the challenger may lack. */
  maxDrop: share.default(0.1),
});

export type PromotionLimits = z.output<typeof promotionLimitsSchema>;

/** A difference of this many standard errors is not put down to chance. */
export const BEYOND_CHANCE = 3;

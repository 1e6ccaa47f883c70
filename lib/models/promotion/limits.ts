import { z } from "zod";

const share = z.number().min(0).max(1);

/** When a challenger is held. A share of 1 turns its rule off. */
export const promotionLimitsSchema = z.strictObject({
  minHeldOut: z.int().min(1).default(30).describe("Hold a new model that was tested on fewer rows than this"),
  maxShrink: share.default(0.5).describe("Hold it if the data shrank by more than this share of the champion's"),
  maxValueLoss: share.default(0.3).describe(
    "Hold it if a column that the champion relies on lost this share of its values",
  ),
  maxDrop: share.default(0.1).describe(
    "Hold it if it lacks this share of the champion's recorded lead over the baseline",
  ),
});

export type PromotionLimits = z.output<typeof promotionLimitsSchema>;

/** A difference of this many standard errors is not put down to chance. */
export const BEYOND_CHANCE = 3;

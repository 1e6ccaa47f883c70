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

/** More than prices or traffic move between two trainings, and less than a change of unit. */
export const MOST_RESCALING = 5;

/** Twice a share, but short of 1, which would turn its rule off. */
export function twice(share: number): number {
  return Math.min(2 * share, (1 + share) / 2);
}

import { z } from "zod";
import { type PromotionLimits, promotionLimitsSchema } from "../../models/promotion/limits.ts";

/** The `--model-store` param of every workflow that saves or loads models. */
export const modelStoreParam = z.string().min(1).optional().describe(
  "Where models are kept: a folder or gs://bucket/prefix. Without it, Quiver's home",
);

/** The params that say when a new model is held. */
export const promotionParams = promotionLimitsSchema.shape;

export function promotionOf({ minHeldOut, maxShrink, maxValueLoss, maxDrop }: PromotionLimits): PromotionLimits {
  return { minHeldOut, maxShrink, maxValueLoss, maxDrop };
}

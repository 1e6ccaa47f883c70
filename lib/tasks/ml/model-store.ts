import { z } from "zod";

/** The `--model-store` param of every workflow that saves or loads models. */
export const modelStoreParam = z.string().min(1).optional().describe(
  "Where models are kept: a folder or gs://bucket/prefix. Without it, Quiver's home",
);

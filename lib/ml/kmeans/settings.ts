import { z } from "zod";

export const kMeansSettings = z.strictObject({
  clusters: z.int().min(1).describe("How many clusters to find"),
  restarts: z.int().min(1).default(10).describe("Tries from different starting centres; the tightest is kept"),
  iterations: z.int().min(1).default(300).describe("The most rounds in each try"),
});

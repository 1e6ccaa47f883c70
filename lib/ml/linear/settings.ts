import { z } from "zod";

const scale = z.enum(["all", "numbers", "none"]).default("all").describe(
  "Which columns are penalised as if divided by their standard deviation",
);
const regularization = z.number().min(0).describe("The weight of the penalty beside the mean loss");

export const logisticSettings = z.strictObject({
  iterations: z.int().min(1).default(100).describe("The most optimiser steps"),
  regularization: regularization.default(0.01),
  mix: z.number().min(0).max(1).default(0).describe("The elastic-net mix: 0 is ridge, 1 is lasso"),
  multiclass: z.enum(["multinomial", "one-vs-rest"]).default("multinomial").describe("How to fit 3 or more classes"),
  classWeight: z.enum(["none", "balanced"]).default("none").describe("Whether every class weighs the same"),
  tolerance: z.number().min(0).default(1e-5).describe("Stop when no slope of the objective is steeper"),
  scale,
});

export const linearSettings = z.strictObject({
  regularization: regularization.default(0.001),
  solver: z.enum(["exact", "sgd"]).default("exact").describe(
    "The exact ridge solution, or stochastic gradient descent",
  ),
  iterations: z.int().min(1).default(10).describe("SGD's passes over the rows"),
  learningRate: z.number().positive().default(0.02).describe("SGD's first step, in standard deviations"),
  scale,
});

export type LogisticSettings = z.output<typeof logisticSettings>;
export type LinearSettings = z.output<typeof linearSettings>;
export type Scale = z.output<typeof scale>;

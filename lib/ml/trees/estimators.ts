import { z } from "zod";
import { QuiverError } from "../../base/errors.ts";
import type { Estimator } from "../estimator.ts";
import { fitBoosting } from "./boosting/fit.ts";
import type { BoostingModel } from "./boosting/model.ts";
import { fitForest, fitTree } from "./forest/fit.ts";
import type { ForestModel } from "./forest/model.ts";
import { boostingSettings, forestSettings, treeSettings } from "./settings.ts";

export function forest(given: z.input<typeof forestSettings> = {}): Estimator<ForestModel> {
  const settings = parse(forestSettings, given);
  return { fit: (data, target, options = {}) => fitForest(settings, data, target, options) };
}

export function decisionTree(given: z.input<typeof treeSettings> = {}): Estimator<ForestModel> {
  const settings = parse(treeSettings, given);
  return { fit: (data, target, options = {}) => fitTree(settings, data, target, options) };
}

export function boosting(given: z.input<typeof boostingSettings> = {}): Estimator<BoostingModel> {
  const settings = parse(boostingSettings, given);
  return { fit: (data, target, options = {}) => fitBoosting(settings, data, target, options) };
}

function parse<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  throw new QuiverError(`The settings ${JSON.stringify(given)} are not valid:\n${z.prettifyError(result.error)}`);
}

/** `quiver/forecast`: fitting and saving models of time series inside a task. Every export is a promise to users. */
export type { ModelVersion } from "../models/catalog.ts";
export type { Challenger } from "../models/promotion/score-rules.ts";
export { evidenceSchema, type Finding } from "../models/promotion/verdict.ts";
export type { Forecaster } from "./forecaster.ts";
export { ForecasterStore } from "./store.ts";
export { TimeSeries } from "./time-series.ts";

import assert from "node:assert/strict";
import type { Dataset, Feature, Model, Target } from "../../../lib/ml/estimator.ts";
import { allRows } from "../../../lib/ml/rows.ts";
import { type Metric, score } from "../../../lib/ml/scoring.ts";

export const numbers = (values: ArrayLike<number>): Feature => ({ kind: "number", values: Float64Array.from(values) });

export function categories(codes: ArrayLike<number>, levels: number): Feature {
  return { kind: "category", codes: Int32Array.from(codes), levels };
}

export function dataset(...features: Feature[]): Dataset {
  const [first] = features;
  return { rows: (first.kind === "number" ? first.values : first.codes).length, features };
}

export function classes(labels: ArrayLike<number>, count: number): Target {
  return { kind: "class", labels: Int32Array.from(labels), classes: count };
}

export const amounts = (values: ArrayLike<number>): Target => ({ kind: "number", values: Float64Array.from(values) });

export const times = (count: number, one: (at: number) => number) => Array.from({ length: count }, (_, at) => one(at));

export function halves(rows: number, trainingRows = rows >> 1) {
  return { train: allRows(rows).slice(0, trainingRows), test: allRows(rows).slice(trainingRows) };
}

export function scoreOn(metric: Metric, model: Model, data: Dataset, target: Target, rows: Int32Array) {
  return score(metric, target, rows, model.predict(data, rows));
}

export function assertNear(actual: ArrayLike<number>, wanted: ArrayLike<number>, tolerance: number, what = "") {
  assert.equal(actual.length, wanted.length);
  for (let at = 0; at < wanted.length; at++) {
    assert.ok(Math.abs(actual[at] - wanted[at]) <= tolerance, `${what} [${at}]: ${actual[at]} is not ${wanted[at]}`);
  }
}

/** Fails unless the fit starts this many other threads. */
export async function withWorkers<Fitted>(count: number, fit: () => Promise<Fitted>) {
  const { Worker } = globalThis;
  let started = 0;
  globalThis.Worker = new Proxy(Worker, {
    construct(type, parameters) {
      started++;
      return Reflect.construct(type, parameters);
    },
  });
  const model = await fit().finally(() => globalThis.Worker = Worker);
  assert.equal(started, count);
  return model;
}

import type { Json } from "../base/json.ts";

/** A column of numbers. NaN is a missing value. */
export interface NumberFeature {
  readonly kind: "number";
  readonly values: Float32Array | Float64Array;
}

/**
 * A column of category codes in [0, levels). Missing is a level like any other. A level that no training row has,
 * and at prediction any code of `levels` or more, is unseen, which every model accepts.
 */
export interface CategoryFeature {
  readonly kind: "category";
  readonly codes: Uint8Array | Uint16Array | Int32Array;
  readonly levels: number;
}

export type Feature = NumberFeature | CategoryFeature;

/** Columns of equal length. Arrays on a `SharedArrayBuffer` reach training threads without a copy. */
export interface Dataset {
  readonly rows: number;
  readonly features: readonly Feature[];
}

export type Target =
  | { readonly kind: "class"; readonly labels: Int32Array; readonly classes: number }
  | { readonly kind: "number"; readonly values: Float64Array };

export interface FitOptions {
  /** The rows to learn from; all by default. Nothing is learned from the others, encodings included. */
  readonly rows?: Int32Array;
  /** One for each row of the data set. */
  readonly weights?: Float64Array;
  /** One for each row of the data set. Rows that share a number stay together when a fit sets rows aside. */
  readonly groups?: Int32Array;
  readonly seed?: number;
  /** Never changes the result. */
  readonly threads?: number;
  readonly progress?: (done: number, total: number) => void;
}

export type NumberArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** All that a fitted model is, in a form that can be stored. */
export interface ModelState {
  /** Names the function that restores it. */
  readonly kind: string;
  readonly settings: { readonly [name: string]: Json };
  readonly arrays: { readonly [name: string]: NumberArray };
}

export interface Model {
  /** Row by row: each class's probability for a classifier, or one number for a regressor. */
  predict(data: Dataset, rows?: Int32Array): Float64Array;
  /**
   * Row by row: what each feature adds to a score, and then the score that they start from. The score is the predicted
   * number, or for the row's class in `classes` a forest's probability or another model's log odds.
   */
  contributions?(data: Dataset, classes: Int32Array): Float64Array;
  /** A model that predicts nearly the same in a part of the time, for rough measurements that predict many times. */
  lighter?(): Model;
  /** Does in short steps what the first prediction would otherwise do at once. */
  warmUp?(): Iterable<void>;
  state(): ModelState;
}

export interface Estimator<Fitted extends Model = Model> {
  fit(data: Dataset, target: Target, options?: FitOptions): Promise<Fitted>;
}

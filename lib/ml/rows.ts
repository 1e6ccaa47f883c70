import { Random } from "../base/random.ts";
import type { Dataset, Feature, NumberArray } from "./estimator.ts";

/** The row numbers 0 to `count` - 1. */
export function allRows(count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}

/** At most `limit` of the rows, chosen at random. */
export function sampleRows(rows: Int32Array, limit: number, seed: number): Int32Array {
  return rows.length <= limit ? rows : new Random(seed).shuffle(rows.slice()).slice(0, limit).sort();
}

/** The rows that have each code from 0 to `groups` - 1. */
export function groupRows(rows: Int32Array, codes: Int32Array, groups: number): Int32Array[] {
  const counts = new Int32Array(groups);
  for (const row of rows) counts[codes[row]]++;
  const grouped = Array.from(counts, (count) => new Int32Array(count));
  counts.fill(0);
  for (const row of rows) grouped[codes[row]][counts[codes[row]]++] = row;
  return grouped;
}

/** A copy of the column's values at `rows`, in that order. */
export function take<Column extends NumberArray>(column: Column, rows: Int32Array): Column {
  const taken = new (column.constructor as new (length: number) => Column)(rows.length);
  for (let at = 0; at < rows.length; at++) taken[at] = column[rows[at]];
  return taken;
}

export function takeFeature(feature: Feature, rows: Int32Array): Feature {
  return feature.kind === "number"
    ? { ...feature, values: take(feature.values, rows) }
    : { ...feature, codes: take(feature.codes, rows) };
}

/** A copy of the data set with only these rows. */
export function subset(data: Dataset, rows: Int32Array): Dataset {
  return { rows: rows.length, features: data.features.map((feature) => takeFeature(feature, rows)) };
}

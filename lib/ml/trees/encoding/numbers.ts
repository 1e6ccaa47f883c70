import type { Random } from "../../../base/random.ts";
import type { NumberFeature } from "../../estimator.ts";
import { Binner, edgesOf } from "./binning.ts";
import type { EncodedFeature, View } from "./coder.ts";

const SAMPLE_ROWS = 50_000;

/** Bins a number feature. Missing values get the last bin, or the median's if training had none. */
export function encodeNumbers(
  { values }: NumberFeature,
  rows: Int32Array,
  random: Random,
  most?: number,
): EncodedFeature {
  const { sorted, hasMissing } = sampleOf(values, rows, random);
  const edges = edgesOf(sorted, most);
  const bins = edges.length + (hasMissing && sorted.length > 0 ? 2 : 1);
  if (bins === 1) return { coder: { kind: "number", width: 0, edges, missingBin: 0 }, views: [] };
  const missingBin = hasMissing ? bins - 1 : new Binner(edges).binOf(sorted[sorted.length >> 1]);
  const views: View[] = [{ byte: 0, bins, missingRank: hasMissing ? missingBin : undefined }];
  if (hasMissing && bins > 2) {
    const missingFirst = Uint8Array.from({ length: bins }, (_, bin) => (bin + 1) % bins);
    views.push({ byte: 0, bins, order: missingFirst, missingRank: 0 });
  }
  return { coder: { kind: "number", width: 1, edges, missingBin }, views };
}

/** A sample of the values that are present. It holds the extremes, so a feature that rarely varies still has bins. */
function sampleOf(
  values: NumberFeature["values"],
  rows: Int32Array,
  random: Random,
): { sorted: Float64Array; hasMissing: boolean } {
  let [present, lowest, highest] = [0, Infinity, -Infinity];
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    if (Number.isNaN(value)) continue;
    present++;
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
  }
  const stride = Math.max(1, Math.ceil(present / SAMPLE_ROWS));
  const sample = new Float64Array(Math.ceil(rows.length / stride) + 2);
  let size = 0;
  for (let start = 0; start < rows.length; start += stride) {
    const value = values[rows[Math.min(start + random.below(stride), rows.length - 1)]];
    if (!Number.isNaN(value)) sample[size++] = value;
  }
  if (stride > 1) {
    sample[size++] = lowest;
    sample[size++] = highest;
  }
  return { sorted: sample.subarray(0, size).sort(), hasMissing: present < rows.length };
}

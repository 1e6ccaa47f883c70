import type { Dataset } from "../estimator.ts";
import { momentsOf } from "../moments.ts";
import { checkLayout, layoutOf } from "../training.ts";
import { type Entries, SparseRows } from "./sparse-rows.ts";

/**
 * How features become columns. A category has one for each level. A number has one, with its mean in the gaps, and a
 * second that marks the gaps if training had any.
 */
export type OneHot = {
  readonly layout: Int32Array;
  /** Each feature's first column, then the number of columns. */
  readonly offsets: Int32Array;
  readonly means: Float64Array;
  /** Taken off a number: its mean, which keeps sums precise, or 0 where that would fill a mostly-zero column. */
  readonly shifts: Float64Array;
  /** Each column's mean in training, from which contributions are measured. Models saved by version 0.1 lack them. */
  readonly centres?: Float64Array;
};

/** Few enough rows that what is written for them stays in the processor's cache from one feature to the next. */
const BLOCK_ROWS = 2048;

export function fitOneHot(data: Dataset, rows: Int32Array, weights?: Float64Array): OneHot {
  const offsets = new Int32Array(data.features.length + 1);
  const means = new Float64Array(data.features.length);
  const shifts = new Float64Array(data.features.length);
  data.features.forEach((feature, index) => {
    if (feature.kind === "category") return void (offsets[index + 1] = offsets[index] + feature.levels);
    let zeros = 0;
    let gaps = 0;
    for (let at = 0; at < rows.length; at++) {
      const value = feature.values[rows[at]];
      if (value === 0) zeros++;
      else if (!Number.isFinite(value)) gaps++;
    }
    if (zeros < rows.length) means[index] = momentsOf(feature.values, rows, weights).mean;
    if (zeros < rows.length / 2) shifts[index] = means[index];
    offsets[index + 1] = offsets[index] + (gaps > 0 ? 2 : 1);
  });
  return { layout: layoutOf(data), offsets, means, shifts };
}

/** An unseen level has no entry. */
export function encode(oneHot: OneHot, data: Dataset, rows: Int32Array): SparseRows {
  checkLayout(data, oneHot.layout);
  const ones = new EntryWriter(rows.length);
  const numbers = new EntryWriter(rows.length);
  writeEntries(oneHot, data, rows, ones, numbers);
  ones.allocate(false);
  numbers.allocate(true);
  writeEntries(oneHot, data, rows, ones, numbers);
  return new SparseRows(oneHot.offsets[oneHot.layout.length], ones, numbers, numbers.values);
}

function writeEntries(oneHot: OneHot, data: Dataset, rows: Int32Array, ones: EntryWriter, numbers: EntryWriter): void {
  const { layout, offsets, means, shifts } = oneHot;
  for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
    const end = Math.min(start + BLOCK_ROWS, rows.length);
    data.features.forEach((feature, index) => {
      const column = offsets[index];
      if (feature.kind === "category") {
        for (let at = start; at < end; at++) {
          const code = feature.codes[rows[at]];
          if (code >= 0 && code < layout[index]) ones.add(at, column + code, 1);
        }
        return;
      }
      const marksGaps = offsets[index + 1] - column === 2;
      for (let at = start; at < end; at++) {
        const value = feature.values[rows[at]];
        const known = Number.isFinite(value);
        const shifted = (known ? value : means[index]) - shifts[index];
        if (shifted !== 0) numbers.add(at, column, shifted);
        if (!known && marksGaps) ones.add(at, column + 1, 1);
      }
    });
  }
}

/** Counts each row's entries on a first pass, so that the second writes into arrays of the exact size. */
class EntryWriter implements Entries {
  readonly starts: Int32Array;
  columns = new Int32Array(0);
  values = new Float64Array(0);

  constructor(rows: number) {
    this.starts = new Int32Array(rows + 1);
  }

  add(row: number, column: number, value: number): void {
    const at = this.starts[row + 1]++;
    if (at < this.columns.length) this.columns[at] = column;
    if (at < this.values.length) this.values[at] = value;
  }

  /** Turns each row's count into its start, from which `add` moves it on to the next row's start. */
  allocate(withValues: boolean): void {
    let total = 0;
    for (let at = 1; at < this.starts.length; at++) {
      const count = this.starts[at];
      this.starts[at] = total;
      total += count;
    }
    this.columns = new Int32Array(total);
    if (withValues) this.values = new Float64Array(total);
  }
}

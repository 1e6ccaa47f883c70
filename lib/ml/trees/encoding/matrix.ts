import { sharedArray } from "../../../base/threads/shared.ts";
import type { CategoryFeature, Dataset, NumberFeature } from "../../estimator.ts";
import type { Arena } from "../arena.ts";
import { Binner } from "./binning.ts";
import { type CategoryCoder, type Coder, tableLength } from "./coder.ts";

/** Encoded rows, one after another, so that a tree finds all of a row in a cache line or two. */
export interface Matrix {
  readonly bytes: Uint8Array;
  readonly width: number;
}

export interface TrainingMatrix extends Matrix {
  /** The same bytes, one slot after another. Reading one byte of many rows from `bytes` would miss the cache for each. */
  readonly transposed: Uint8Array;
}

/** Rows are written a feature at a time, in blocks that stay in the cache. */
const BLOCK_ROWS = 2048;
/** Enough to repay setting up views that copy four bytes at a time. */
const MANY_ROWS = 64;
/** For each row of a block, where its level's bytes begin. */
const lines = new Int32Array(BLOCK_ROWS);

/** An arena ends at 4 GB, so it holds a larger matrix only once, and `transposed` is empty. */
const MOST_BYTES_TWICE = 2 ** 30;

export function createMatrix(rows: number, width: number, arena?: Arena): TrainingMatrix {
  const size = rows * width;
  if (!arena) return { width, bytes: sharedArray(Uint8Array, size), transposed: sharedArray(Uint8Array, size) };
  const bytes = arena.array(Uint8Array, size);
  return { width, bytes, transposed: arena.array(Uint8Array, size <= MOST_BYTES_TWICE ? size : 0) };
}

export function widthOf(coders: readonly Coder[]): number {
  return coders.reduce((sum, { width }) => sum + width, 0);
}

export class RowEncoder {
  readonly width: number;
  readonly #binners: (Binner | undefined)[];

  constructor(private readonly coders: readonly Coder[]) {
    this.width = widthOf(coders);
    this.#binners = coders.map((coder) => coder.kind === "number" ? new Binner(coder.edges) : undefined);
  }

  /** Encodes one new row, without the setting up that a block repays. */
  writeOne({ features }: Dataset, row: number, bytes: Uint8Array): void {
    for (let at = 0, slot = 0; at < features.length; at++) {
      const coder = this.coders[at];
      if (coder.kind === "category") {
        const code = (features[at] as CategoryFeature).codes[row];
        const line = (code >= 0 && code < coder.levels ? code : coder.levels) * coder.width;
        for (let byte = 0; byte < coder.width; byte++) bytes[slot++] = coder.table[line + byte];
      } else if (coder.width > 0) {
        const value = (features[at] as NumberFeature).values[row];
        bytes[slot++] = Number.isNaN(value) ? coder.missingBin : this.#binners[at]!.binOf(value);
      }
    }
  }

  /** Encodes `rows` into `bytes`. `folds` is given for training rows only. */
  write(data: Dataset, rows: Int32Array, bytes: Uint8Array, folds?: Uint8Array): void {
    for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
      const block = rows.subarray(start, start + BLOCK_ROWS);
      const blockFolds = folds?.subarray(start, start + BLOCK_ROWS);
      let slot = start * this.width;
      this.coders.forEach((coder, at) => {
        if (coder.width === 0) return;
        const feature = data.features[at];
        const into = { bytes: bytes.subarray(slot), width: this.width };
        if (coder.kind === "category") writeCategories(into, feature as CategoryFeature, block, coder, blockFolds);
        else writeNumbers(into, feature as NumberFeature, block, this.#binners[at]!, coder.missingBin);
        slot += coder.width;
      });
    }
  }
}

/** Copies the rows from `start` to `end` into `transposed`. */
export function transpose({ bytes, width, transposed }: TrainingMatrix, start: number, end: number): void {
  const rows = bytes.length / width;
  for (let first = start; first < end; first += BLOCK_ROWS) {
    const count = Math.min(BLOCK_ROWS, end - first);
    for (let slot = 0; slot < width; slot++) {
      const from = bytes.subarray(first * width + slot);
      const into = transposed.subarray(slot * rows + first);
      for (let at = 0; at < count; at++) into[at] = from[Math.imul(at, width)];
    }
  }
}

function writeNumbers(
  { bytes, width }: Matrix,
  { values }: NumberFeature,
  rows: Int32Array,
  binner: Binner,
  missingBin: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    bytes[at * width] = Number.isNaN(value) ? missingBin : binner.binOf(value);
  }
}

function writeCategories(
  { bytes, width }: Matrix,
  { codes }: CategoryFeature,
  rows: Int32Array,
  coder: CategoryCoder,
  folds?: Uint8Array,
): void {
  const { table, levels, width: own } = coder;
  const foldLength = folds && table.length > tableLength(coder) ? tableLength(coder) : 0;
  const count = rows.length;
  // Short loops let the processor wait for many cache misses in a large table at once.
  for (let at = 0; at < count; at++) {
    const code = codes[rows[at]];
    lines[at] = Math.imul(code >= 0 && code < levels ? code : levels, own);
  }
  if (foldLength > 0) { for (let at = 0; at < count; at++) lines[at] += Math.imul(folds![at], foldLength); }
  let byte = 0;
  if (count >= MANY_ROWS) {
    const [from, to] = [table, bytes].map(viewOf);
    for (; byte + 4 <= own; byte += 4) copyWords(from, to, width, byte, count);
  }
  for (; byte < own; byte++) {
    for (let at = 0, to = byte; at < count; at++, to += width) bytes[to] = table[lines[at] + byte | 0];
  }
}

function copyWords(from: DataView, into: DataView, width: number, byte: number, count: number): void {
  for (let at = 0, to = byte; at < count; at++, to += width) {
    into.setInt32(to, from.getInt32(lines[at] + byte | 0, true), true);
  }
}

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

import { sharedArray } from "../../../base/threads/shared.ts";
import type { CategoryFeature, Dataset, NumberFeature } from "../../estimator.ts";
import type { Arena } from "../arena.ts";
import { viewOf } from "../arrays.ts";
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
    const code = codes[rows[at]], line = Math.imul(code >= 0 && code < levels ? code : levels, own);
    lines[at] = foldLength > 0 ? line + Math.imul(folds![at], foldLength) : line;
  }
  if (count >= MANY_ROWS && own >= 4) {
    const [from, to] = [viewOf(table), viewOf(bytes)];
    // The last two words may overlap.
    for (let byte = 0; byte < own; byte += 8) {
      copyTwoWords(from, to, width, Math.min(byte, own - 4), Math.min(byte + 4, own - 4), count);
    }
    return;
  }
  for (let byte = 0; byte < own; byte++) {
    for (let at = 0, to = byte; at < count; at++, to += width) bytes[to] = table[lines[at] + byte | 0];
  }
}

function copyTwoWords(from: DataView, into: DataView, width: number, one: number, other: number, count: number): void {
  for (let at = 0, to = 0; at < count; at++, to = to + width | 0) {
    const line = lines[at];
    into.setInt32(to + one | 0, from.getInt32(line + one | 0, true), true);
    into.setInt32(to + other | 0, from.getInt32(line + other | 0, true), true);
  }
}

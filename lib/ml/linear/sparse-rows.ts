/** Entries in row order: those of row `r` lie from `starts[r]` up to `starts[r + 1]`. */
export interface Entries {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

/** A matrix that stores only what is not zero. Its ones, the one-hot entries, take four bytes each. */
export class SparseRows {
  readonly rows: number;

  constructor(
    readonly width: number,
    readonly ones: Entries,
    readonly numbers: Entries,
    readonly values: Float64Array,
  ) {
    this.rows = ones.starts.length - 1;
  }

  /** The row times the `width` entries of `vector` from `offset`. */
  dot(row: number, vector: Float64Array, offset: number): number {
    const { ones, numbers, values } = this;
    const hot = ones.columns;
    const columns = numbers.columns;
    let sum = 0;
    for (let at = ones.starts[row], end = ones.starts[row + 1]; at < end; at++) sum += vector[offset + hot[at]];
    for (let at = numbers.starts[row], end = numbers.starts[row + 1]; at < end; at++) {
      sum += vector[offset + columns[at]] * values[at];
    }
    return sum;
  }

  /** Adds `factor` times the row to the `width` entries of `vector` from `offset`. */
  addTo(row: number, factor: number, vector: Float64Array, offset: number): void {
    const { ones, numbers, values } = this;
    const hot = ones.columns;
    const columns = numbers.columns;
    for (let at = ones.starts[row], end = ones.starts[row + 1]; at < end; at++) vector[offset + hot[at]] += factor;
    for (let at = numbers.starts[row], end = numbers.starts[row + 1]; at < end; at++) {
      vector[offset + columns[at]] += factor * values[at];
    }
  }

  /** Calls `visit` with each entry of the row that is not zero. */
  forEachIn(row: number, visit: (column: number, value: number) => void): void {
    const { ones, numbers, values } = this;
    for (let at = ones.starts[row]; at < ones.starts[row + 1]; at++) visit(ones.columns[at], 1);
    for (let at = numbers.starts[row]; at < numbers.starts[row + 1]; at++) visit(numbers.columns[at], values[at]);
  }
}

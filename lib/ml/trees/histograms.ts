import type { Matrix } from "./encoding/matrix.ts";

/** Rows of a matrix, with what each adds to the cell of its bin. */
export interface Batch {
  readonly rows: Int32Array;
  /** Where in the cell its amount goes. */
  readonly lanes: Int32Array;
  readonly amounts: Float64Array;
  readonly weights: Float64Array;
  size: number;
  /** Never read. Storing it keeps the compiler from removing the reads that only fill the cache. */
  prefetched: number;
}

/** The cells from one histogram to the next: a little over 256, so that equal bins do not share a cache set. */
export const SPAN = 260;
/** Histograms are filled this many at a time, which spreads the cost of a row and hides that of a repeated bin. */
export const GROUP = 4;
/** Every group reads a block of rows while it is in the cache. */
const BLOCK_ROWS = 64;
const CACHE_LINE = 64;

/** A histogram for each of `count` slots: a cell of `stride` numbers for each bin. Both arrays fill whole groups. */
export interface Histograms {
  readonly slots: Int32Array;
  readonly cells: Float64Array;
  count: number;
  stride: number;
}

export function createBatch(capacity: number): Batch {
  return {
    rows: new Int32Array(capacity),
    lanes: new Int32Array(capacity),
    amounts: new Float64Array(capacity),
    weights: new Float64Array(capacity),
    size: 0,
    prefetched: 0,
  };
}

export function inWholeGroups(count: number): number {
  return Math.ceil(count / GROUP) * GROUP;
}

/** Adds each row's amount to its own lane. */
export function addByLane(histograms: Histograms, matrix: Matrix, batch: Batch): void {
  for (let start = 0; start < batch.size; start += BLOCK_ROWS) {
    const end = Math.min(start + BLOCK_ROWS, batch.size);
    prefetch(matrix, batch, start, end);
    for (let first = 0; first < histograms.count; first += GROUP) {
      addGroupByLane(histograms, first, matrix, batch, start, end);
    }
  }
}

/** Adds each row's amount to lane 0 and its weight to lane 1. */
export function addPairs(histograms: Histograms, matrix: Matrix, batch: Batch): void {
  for (let start = 0; start < batch.size; start += BLOCK_ROWS) {
    const end = Math.min(start + BLOCK_ROWS, batch.size);
    prefetch(matrix, batch, start, end);
    for (let first = 0; first < histograms.count; first += GROUP) {
      addGroupPairs(histograms, first, matrix, batch, start, end);
    }
  }
}

/** Counts the rows in the last lane. */
export function addCounts({ slots, cells, count, stride }: Histograms, { bytes, width }: Matrix, batch: Batch): void {
  const { rows, size } = batch;
  for (let at = 0; at < size; at++) {
    const row = rows[at] * width;
    for (let index = 0; index < count; index++) cells[(index * SPAN + bytes[row + slots[index]] + 1) * stride - 1]++;
  }
}

/** Reads a byte from each cache line of the rows, so that the processor waits for them together and not in turn. */
function prefetch({ bytes, width }: Matrix, batch: Batch, start: number, end: number): void {
  const { rows } = batch;
  let seen = 0;
  for (let at = start; at < end; at++) {
    const row = rows[at] * width;
    for (let slot = 0; slot < width; slot += CACHE_LINE) seen |= bytes[row + slot];
    seen |= bytes[row + width - 1];
  }
  batch.prefetched = seen;
}

// In the two loops below, `Math.imul` and `| 0` spare the compiled code its overflow checks.

function addGroupByLane(
  { slots, cells, stride }: Histograms,
  first: number,
  { bytes, width }: Matrix,
  { rows, lanes, amounts }: Batch,
  start: number,
  end: number,
): void {
  const slotA = slots[first], slotB = slots[first + 1], slotC = slots[first + 2], slotD = slots[first + 3];
  const span = SPAN * stride;
  const base = first * span;
  for (let at = start; at < end; at++) {
    const row = rows[at] * width;
    const amount = amounts[at];
    const a = base + lanes[at] | 0, b = a + span | 0, c = b + span | 0, d = c + span | 0;
    cells[a + Math.imul(bytes[row + slotA], stride) | 0] += amount;
    cells[b + Math.imul(bytes[row + slotB], stride) | 0] += amount;
    cells[c + Math.imul(bytes[row + slotC], stride) | 0] += amount;
    cells[d + Math.imul(bytes[row + slotD], stride) | 0] += amount;
  }
}

function addGroupPairs(
  { slots, cells, stride }: Histograms,
  first: number,
  { bytes, width }: Matrix,
  { rows, amounts, weights }: Batch,
  start: number,
  end: number,
): void {
  const slotA = slots[first], slotB = slots[first + 1], slotC = slots[first + 2], slotD = slots[first + 3];
  const base = first * SPAN;
  for (let at = start; at < end; at++) {
    const row = rows[at] * width;
    const amount = amounts[at];
    const weight = weights[at];
    const a = Math.imul(base + bytes[row + slotA], stride);
    const b = Math.imul(base + SPAN + bytes[row + slotB], stride);
    const c = Math.imul(base + 2 * SPAN + bytes[row + slotC], stride);
    const d = Math.imul(base + 3 * SPAN + bytes[row + slotD], stride);
    cells[a] += amount;
    cells[a + 1 | 0] += weight;
    cells[b] += amount;
    cells[b + 1 | 0] += weight;
    cells[c] += amount;
    cells[c + 1 | 0] += weight;
    cells[d] += amount;
    cells[d + 1 | 0] += weight;
  }
}

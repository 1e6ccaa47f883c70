// The loops that take a level-wise fit's time. They only read and write typed arrays. A histogram has, for each leaf
// and each bin, a cell of 2 or 4 lanes: the hessian, and then one or three gradients.

/** The rows that a level adds to its histograms, in rising order, each with its leaf and its lanes. */
export interface Batch {
  readonly rows: Int32Array;
  readonly leaves: Int32Array;
  readonly slopes: Float64Array;
}

/** One slot's bytes by row, and its histogram. */
export interface Strip {
  readonly bytes: Uint8Array;
  readonly cells: Float64Array;
  readonly bins: number;
}

/** Fills two histograms at once, which spreads the cost of reading a row. */
export function addTwoLanes(one: Strip, other: Strip, { rows, leaves, slopes }: Batch, size: number): void {
  const { bytes: bytesA, cells: cellsA, bins: binsA } = one;
  const { bytes: bytesB, cells: cellsB, bins: binsB } = other;
  for (let at = 0; at < size; at++) {
    const row = rows[at], leaf = leaves[at], hessian = slopes[at << 1], gradient = slopes[at << 1 | 1];
    const a = Math.imul(leaf, binsA) + bytesA[row] << 1, b = Math.imul(leaf, binsB) + bytesB[row] << 1;
    cellsA[a] += hessian;
    cellsA[a | 1] += gradient;
    cellsB[b] += hessian;
    cellsB[b | 1] += gradient;
  }
}

export function addFourLanes({ bytes, cells, bins }: Strip, { rows, leaves, slopes }: Batch, size: number): void {
  for (let at = 0; at < size; at++) {
    const from = at << 2, cell = Math.imul(leaves[at], bins) + bytes[rows[at]] << 2;
    cells[cell] += slopes[from];
    cells[cell | 1] += slopes[from | 1];
    cells[cell | 2] += slopes[from | 2];
    cells[cell | 3] += slopes[from | 3];
  }
}

export function subtract(cells: Float64Array, whole: number, part: number, length: number): void {
  for (let at = 0; at < length; at++) cells[whole + at | 0] -= cells[part + at | 0];
}

/** A way to cut a histogram: after each of `ranked` in turn, or with `keeps` 0 each of them alone. */
export interface Cuts {
  readonly ranked: Uint8Array;
  readonly keeps: 0 | 1;
  readonly l2: number;
  /** The least hessian on either side. */
  readonly least: number;
  /** Each leaf's sum in each lane. */
  readonly totals: Float64Array;
  /** What each cut has gained so far. */
  readonly gains: Float64Array;
}

/** Adds to `gains` what each cut gains in the leaf whose cells begin at `base` and sum to `totals` at `line`. */
export function scoreTwoLanes(cells: Float64Array, base: number, line: number, cuts: Cuts): void {
  const { ranked, keeps, l2, least, totals, gains } = cuts;
  const hessian = totals[line], gradient = totals[line + 1];
  const unsplit = gradient * gradient / (hessian + l2), most = hessian - least;
  let h = 0, g = 0;
  for (let at = 0; at < ranked.length; at++) {
    const cell = base + (ranked[at] << 1) | 0;
    if (keeps === 0) h = g = 0;
    h += cells[cell];
    g += cells[cell | 1];
    if (h < least || h > most) continue;
    const left = h + l2, right = hessian - h + l2, rest = gradient - g;
    gains[at] += (g * g * right + rest * rest * left) / (left * right) - unsplit;
  }
}

export function scoreFourLanes(cells: Float64Array, base: number, line: number, cuts: Cuts): void {
  const { ranked, keeps, l2, least, totals, gains } = cuts;
  const hessian = totals[line], allA = totals[line + 1], allB = totals[line + 2], allC = totals[line + 3];
  const unsplit = (allA * allA + allB * allB + allC * allC) / (hessian + l2), most = hessian - least;
  let h = 0, a = 0, b = 0, c = 0;
  for (let at = 0; at < ranked.length; at++) {
    const cell = base + (ranked[at] << 2) | 0;
    if (keeps === 0) h = a = 0;
    if (keeps === 0) b = c = 0;
    h += cells[cell];
    a += cells[cell | 1];
    b += cells[cell | 2];
    c += cells[cell | 3];
    if (h < least || h > most) continue;
    const left = h + l2, right = hessian - h + l2, restA = allA - a, restB = allB - b, restC = allC - c;
    const rest = restA * restA + restB * restB + restC * restC;
    gains[at] += ((a * a + b * b + c * c) * right + rest * left) / (left * right) - unsplit;
  }
}

/** Where a level sends rows: from `leaf` to `targets[leaf << 8 | byte]`, by the byte at `offsets[leaf]` + the row. */
export interface Moves {
  readonly bytes: Uint8Array;
  readonly offsets: Float64Array;
  readonly targets: Uint16Array;
}

export function moveRows({ bytes, offsets, targets }: Moves, leafOf: Uint16Array): void {
  for (let row = 0; row < leafOf.length; row++) {
    const leaf = leafOf[row];
    leafOf[row] = targets[leaf << 8 | bytes[offsets[leaf] + row]];
  }
}

/** Copies into `batch` the rows of `sample` that are in a leaf from `first` on, and returns their number. */
export function gather(
  sample: Batch,
  size: number,
  lanes: number,
  leafOf: Uint16Array,
  first: number,
  { rows, leaves, slopes }: Batch,
): number {
  const { rows: fromRows, slopes: fromSlopes } = sample;
  let count = 0;
  // Writing every row is cheaper than a branch that cannot be predicted.
  for (let at = 0; at < size; at++) {
    rows[count] = at;
    count = count + ((first - 1 - leafOf[fromRows[at]]) >>> 31) | 0;
  }
  for (let at = 0; at < count; at++) {
    const from = rows[at], row = rows[at] = fromRows[from];
    leaves[at] = leafOf[row];
    for (let lane = 0; lane < lanes; lane++) {
      slopes[Math.imul(at, lanes) + lane | 0] = fromSlopes[Math.imul(from, lanes) + lane | 0];
    }
  }
  return count;
}

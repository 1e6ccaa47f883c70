import { instantiate } from "../../base/wasm.ts";
import type { Arena } from "./arena.ts";
import type { TrainingMatrix } from "./encoding/matrix.ts";
import { CODE } from "./kernel.wasm.ts";

/** The `byteOffset` of an arena's array, or of a place in it. */
type Address = number;

/** The numbers in a histogram: a pair for each bin. */
export const HISTOGRAM_LENGTH = 2 * 260;
const SCRATCH_BYTES = 26 * 1024;

/** The loops in wasm/trees. A list of rows holds 32-bit entries. An order has 256 bytes, or is 0 for the natural one. */
interface Loops {
  useMatrix(bytes: Address, width: number, transposed: Address, rows: number, scratch: Address): void;
  /**
   * Moves to the front, in their order, the entries whose byte in `slot` has a rank up to `threshold`, and counts them.
   * An entry is a row shifted left by `shift` bits.
   */
  partition(
    list: Address,
    count: number,
    shift: number,
    slot: number,
    order: Address,
    threshold: number,
    spare: Address,
  ): number;
  /** Sets a histogram for each of `count` slots to the sums of the listed rows' pairs. */
  fillHistograms(cells: Address, slots: Address, count: number, list: Address, rows: number, pairs: Address): void;
  /** `to` = `one` + `sign` × `other`, for `count` histograms. */
  addHistograms(to: Address, one: Address, other: Address, sign: number, count: number): void;
  /**
   * Sets `leaves` for `count` rows that are `width` apart and one root, or with a width of 0 for one row and each root.
   * It reads rows in fours, so `bytes` must have room for a multiple of four.
   */
  descend(leaves: Address, count: number, roots: Address, bytes: Address, width: number): void;
}

interface ForestLoops {
  /** Lists the rows that were drawn, and counts them. A row is drawn once for each limit that its chance reaches. */
  drawBag(entries: Address, rows: number, seed: number, limits: Address): number;
  useSample(isNumeric: boolean, amounts: Address, totals: Address, runs: Address, picked: Address): void;
  /** Adds one in `stride` of these entries to the sample, which lane 0 begins, and returns its size. */
  addRun(lane: number, list: Address, count: number, stride: number, seed: number): number;
  useScanner(cells: Address, planeBytes: number, planes: number, minLeaf: number, sums: Address, found: Address): void;
  beginSearch(): void;
  /** Whether the best split so far leaves two pure sides, which no other can beat. */
  isPerfect(): number;
  fillDense(slots: Address, count: number): void;
  scanDense(column: number, histogram: number, binsByRank: Address, bins: number): void;
  /** Readies a sample of up to 1,024 rows for `trySparse`, which looks only at the bins that hold one. */
  stageSparse(): void;
  trySparse(column: number, slot: number, order: Address, binsByRank: Address, bins: number): void;
  /** Adds to each of `count` rows' sums, which are up to four `pairs`, those that `ballots` points to for its leaf. */
  addBallots(sums: Address, leaves: Address, count: number, ballots: Address, pairs: number): void;
}

interface BoostingLoops {
  listRows(entries: Address, start: number, end: number): void;
  addToScores(scores: Address, list: Address, count: number, value: number): void;
  updateProbabilities(scores: Address, to: Address, classes: number, rows: number, start: number, end: number): void;
  /** `outputs` are scores, or beyond two classes probabilities. The results are the sums of the slopes' sizes. */
  updateSlopes(
    slopes: Address,
    outputs: Address,
    targets: Address,
    weights: Address,
    classes: number,
    positive: number,
    gridStep: number,
    gridShift: number,
    start: number,
    end: number,
  ): void;
  /**
   * Lists the sampled rows from `start` and the others after them, and counts the first. A sampled row's slopes are
   * divided by its chance, so that sums over the sample estimate those over all rows without bias. `spare` has room for
   * the rows twice.
   */
  sampleByGradient(
    entries: Address,
    slopes: Address,
    start: number,
    end: number,
    perGradient: number,
    perHessian: number,
    seed: number,
    gridShift: number,
    spare: Address,
  ): number;
  /**
   * Tries sending the first one, two, ... `count` of `bins` left, and returns the place of the last to go, or -1 if no
   * score is above `best`. The results are the left side's gradient and hessian, and the score.
   */
  scanGradients(
    cells: Address,
    bins: Address,
    count: number,
    gradient: number,
    hessian: number,
    leastHessian: number,
    l2: number,
    best: number,
  ): number;
}

export type Kernel = Loops & ForestLoops & BoostingLoops;

export interface StartedKernel {
  readonly kernel: Kernel;
  /** What the latest loop left, where it has more to say than one number. */
  readonly results: Float64Array;
}

/** For one thread. */
export function startKernel(arena: Arena, matrix?: TrainingMatrix): StartedKernel {
  const scratch = arena.array(Float64Array, SCRATCH_BYTES / 8);
  const kernel = instantiate<Kernel>(CODE, arena.memory);
  if (matrix) {
    const { bytes, width, transposed } = matrix;
    kernel.useMatrix(bytes.byteOffset, width, addressOrNone(transposed), bytes.length / width, scratch.byteOffset);
  }
  return { kernel, results: scratch };
}

export function addressOrNone(items: ArrayBufferView): Address {
  return items.byteLength > 0 ? items.byteOffset : 0;
}

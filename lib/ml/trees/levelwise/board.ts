import { sharedArray } from "../../../base/threads/shared.ts";
import type { Column } from "../encoding/columns.ts";
import type { Encoded } from "../encoding/encode.ts";
import type { Batch, Strip } from "./kernels.ts";

export interface LevelwiseSettings {
  /** Whether all leaves of a level take the same split. */
  readonly isSymmetric: boolean;
  readonly depth: number;
  readonly rounds: number;
  readonly learningRate: number;
  readonly l2: number;
  /** The fewest rows on a side of a split, as estimated from the hessians. */
  readonly minLeaf: number;
  /** The shares of the rows and of the slots from which each tree chooses its splits. */
  readonly rowShare: number;
  readonly slotShare: number;
  /** The noise that is added to the score of each split, in standard errors. */
  readonly noise: number;
}

/** A column, cut after a rank or, if `isSingle`, around one bin. */
export interface Candidate {
  readonly column: Column;
  readonly isSingle: boolean;
}

/** The numbers of `Board.level`. */
export const LEVEL = { slots: 0, rows: 1, firstNew: 2, leaves: 3, least: 4, noise: 5, seed: 6 } as const;

/** What the threads that search a level share. Each slot is one thread's at a time, so no sum depends on them. */
export interface Board {
  readonly settings: LevelwiseSettings;
  readonly lanes: 2 | 4;
  readonly candidates: readonly Candidate[];
  readonly strips: readonly Strip[];
  readonly level: Float64Array;
  /** The slots in random order. A tree uses the first ones. */
  readonly slots: Int32Array;
  readonly batch: Batch;
  /** The leaf that each new leaf was split from, which keeps the other rows. */
  readonly parents: Int32Array;
  /** Each leaf's sum of each lane. */
  readonly totals: Float64Array;
  /** For each candidate and leaf, the best cut and its gain. A symmetric tree uses only the first leaf's. */
  readonly cuts: Int32Array;
  readonly gains: Float64Array;
}

export function createBoard(
  settings: LevelwiseSettings,
  { columns, matrix }: Encoded,
  rows: number,
  lanes: 2 | 4,
): Board {
  const searched = 2 ** (settings.depth - 1);
  const length = matrix.transposed.length / matrix.width;
  const bySlot = Map.groupBy(columns, ({ slot }) => slot);
  const strips = [...bySlot].map(([slot, [{ bins }]]) => ({
    bytes: matrix.transposed.subarray(slot * length, (slot + 1) * length),
    cells: sharedArray(Float64Array, searched * bins * lanes),
    bins,
  }));
  // Levels also stand alone, unless there are just two and the bin of unseen ones.
  const singles = [...bySlot.values()].map(([first]) => first).filter(({ order, bins }) => order && bins > 3);
  const candidates = [
    ...columns.map((column) => ({ column, isSingle: false })),
    ...singles.map((column) => ({ column, isSingle: true })),
  ];
  return {
    ...{ settings, lanes, candidates, strips },
    level: sharedArray(Float64Array, Object.keys(LEVEL).length),
    slots: sharedArray(Int32Array, strips.length),
    batch: createBatch(rows, lanes),
    parents: sharedArray(Int32Array, 2 * searched),
    totals: sharedArray(Float64Array, 2 * searched * lanes),
    cuts: sharedArray(Int32Array, candidates.length * searched),
    gains: sharedArray(Float64Array, candidates.length * searched),
  };
}

export function createBatch(rows: number, lanes: number): Batch {
  return {
    rows: sharedArray(Int32Array, rows + 1),
    leaves: sharedArray(Int32Array, rows),
    slopes: sharedArray(Float64Array, rows * lanes),
  };
}

import { mix32 } from "../../../base/random.ts";
import type { Grid } from "../grid.ts";

/** A tree learns from about this many rows of a larger table, but from no less than `LEAST_SHARE` of it. */
const SAMPLE_ROWS = 50_000;
const LEAST_SHARE = 0.2;
/** The part of a row's chance that comes from its hessian, so that rows which are fitted well still show. */
const HESSIAN_PART = 0.2;

/** The most that sampling can multiply a sum of gradients or of hessians by. */
export const MAX_INFLATION = 1 / (LEAST_SHARE * HESSIAN_PART);

/** A row's chance of being sampled is |gradient| × `perGradient` + hessian × `perHessian`. */
export interface Chances {
  readonly perGradient: number;
  readonly perHessian: number;
  readonly seed: number;
}

export function isWorthSampling(rows: number): boolean {
  return rows > 2 * SAMPLE_ROWS;
}

/** `gradients` is the sum of their sizes. */
export function chancesOf(rows: number, gradients: number, hessians: number, seed: number): Chances {
  const wanted = Math.max(SAMPLE_ROWS, LEAST_SHARE * rows);
  return {
    perGradient: gradients > 0 ? (1 - HESSIAN_PART) * wanted / gradients : 0,
    perHessian: HESSIAN_PART * wanted / hessians,
    seed,
  };
}

/**
 * Lists the sampled rows from `start` and the others after them, and returns where those begin. A sampled row's slopes
 * are divided by its chance, so that sums over the sample estimate those over all rows without bias.
 */
export function sampleByGradient(
  entries: Int32Array,
  slopes: Float64Array,
  start: number,
  end: number,
  { perGradient, perHessian, seed }: Chances,
  grid: Grid,
): number {
  const chanceOf = (row: number): number => Math.abs(slopes[2 * row]) * perGradient + slopes[2 * row + 1] * perHessian;
  let front = start;
  for (let row = start, back = end - 1; row < end; row++) {
    const luck = mix32(seed + Math.imul(row, 0x9e3779b9) | 0) >>> 2;
    const isTaken = (luck - (Math.min(1, chanceOf(row)) * 2 ** 30 | 0)) >>> 31;
    entries[front] = entries[back] = row;
    front += isTaken;
    back -= 1 - isTaken;
  }
  for (let at = start; at < front; at++) {
    const row = entries[at];
    const inflation = Math.max(1, 1 / chanceOf(row));
    slopes[2 * row] = grid.round(slopes[2 * row] * inflation);
    slopes[2 * row + 1] = grid.round(slopes[2 * row + 1] * inflation);
  }
  return front;
}

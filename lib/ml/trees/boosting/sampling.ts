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
}

export function isWorthSampling(rows: number): boolean {
  return rows > 2 * SAMPLE_ROWS;
}

/** `gradients` is the sum of their sizes. */
export function chancesOf(rows: number, gradients: number, hessians: number): Chances {
  const wanted = Math.max(SAMPLE_ROWS, LEAST_SHARE * rows);
  return {
    perGradient: gradients > 0 ? (1 - HESSIAN_PART) * wanted / gradients : 0,
    perHessian: HESSIAN_PART * wanted / hessians,
  };
}

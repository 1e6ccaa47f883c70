import { Random } from "../../lib/base/random.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import type { Bench } from "../harness/bench.ts";
import { keptFile } from "./kept.ts";

const FEATURES = 20;

/** A file of float32 values, column after column. The last column is the class, and the last rows are for testing. */
export interface Matrix {
  readonly path: string;
  readonly features: number;
  readonly trainRows: number;
}

export async function matrixFile(bench: Bench, trainRows: number): Promise<Matrix> {
  const path = await keptFile(bench, "matrix.f32", trainRows + Math.ceil(trainRows / 5), writeMatrix);
  return { path, features: FEATURES, trainRows };
}

export function describeMatrix({ trainRows, features }: Matrix): string {
  return `${formatCount(trainRows)} synthetic rows of ${features} numbers in two classes, and a fifth as many to test`;
}

/** The class depends on half the features, through slopes, curves, a step and products, and on noise. */
function writeMatrix(path: string, rows: number): void {
  const random = new Random(1);
  const cells = new Float32Array(rows * (FEATURES + 1));
  for (let at = 0; at < rows * FEATURES; at++) cells[at] = random.normal();
  for (let row = 0; row < rows; row++) {
    const x = (feature: number): number => cells[feature * rows + row];
    const signal = x(0) - 0.7 * x(1) + x(2) * x(3) + Math.sin(2 * x(4)) + 0.5 * (x(5) ** 2 - 1) +
      (x(6) > 0.5 ? x(7) : 0) + 0.3 * (x(8) + x(9));
    cells[FEATURES * rows + row] = signal + 0.7 * random.normal() > 0 ? 1 : 0;
  }
  Deno.writeFileSync(path, new Uint8Array(cells.buffer));
}

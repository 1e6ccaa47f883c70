import { mix32 } from "../../../base/random.ts";
import type { NumberFeature, Target } from "../../estimator.ts";
import { lanesOf, MAX_SHARES } from "../../trees/encoding/summing.ts";
import { Cells } from "./cells.ts";

/** So many rows' worth of the overall mean is mixed into each cell's. */
const SMOOTHING = 3;

/** What the statistics are means of: for each row, `width` numbers whose mean over the rows is 0. */
export interface Outcomes {
  readonly width: number;
  readonly values: Float32Array;
}

/** A number label, the second of two classes, or each class's share. */
export function outcomesOf(target: Target, rows: Int32Array): Outcomes {
  const width = target.kind === "class" && target.classes > 2 ? Math.min(target.classes, MAX_SHARES) : 1;
  const values = new Float32Array(rows.length * width);
  for (let lane = 0; lane < width; lane++) {
    const valueOf = (row: number): number =>
      target.kind === "class" ? lanesOf(target.labels[row], target.classes) >> lane & 1 : target.values[row];
    const mean = rows.reduce((sum, row) => sum + valueOf(row), 0) / rows.length;
    rows.forEach((row, at) => values[at * width + lane] = valueOf(row) - mean);
  }
  return { width, values };
}

/** For each cell, its smoothed mean of each outcome and then its share of the rows. An unseen cell has zeros. */
export class StatisticsTable {
  constructor(readonly cells: Cells, readonly width: number, readonly values: Float32Array) {}

  static learn(cells: Cells, { width, values }: Outcomes): StatisticsTable {
    const stride = width + 1;
    const sums = new Float64Array(cells.count * stride);
    cells.ofRow.forEach((cell, at) => {
      for (let lane = 0; lane < width; lane++) sums[cell * stride + lane] += values[at * width + lane];
      sums[cell * stride + width]++;
    });
    for (let line = 0; line < sums.length; line += stride) {
      for (let lane = 0; lane < width; lane++) sums[line + lane] /= sums[line + width] + SMOOTHING;
      sums[line + width] /= cells.ofRow.length;
    }
    return new StatisticsTable(cells, stride, new Float32Array(sums));
  }

  /** The features of new rows. */
  lookUp(keys: Int32Array): NumberFeature[] {
    const { cells, width, values } = this;
    const found = keys.map((key) => cells.find(key));
    return Array.from({ length: width }, (_, lane) => {
      const column = new Float32Array(keys.length);
      for (let at = 0; at < keys.length; at++) if (found[at] >= 0) column[at] = values[found[at] * width + lane];
      return { kind: "number", values: column };
    });
  }
}

/** The training rows in a random order, in which the rows of a group follow each other. */
export interface Arrival {
  readonly order: Int32Array;
  /** For each row, a number that only its group has. */
  readonly groups: Int32Array;
}

export function arrivalOf(groups: Int32Array, seed: number): Arrival {
  const salt = mix32(seed);
  const turns = Uint32Array.from(groups, (group) => mix32(group + salt | 0));
  return { groups, order: groups.map((_, at) => at).sort((one, other) => turns[one] - turns[other]) };
}

/**
 * Overwrites the training rows' features with what only the groups before theirs tell. A row whose own label was in its
 * statistics would teach the trees to trust them too much.
 */
export function hideOwnLabels(features: NumberFeature[], cells: Cells, outcomes: Outcomes, arrival: Arrival): void {
  const [{ order, groups }, { width, values }, { ofRow }] = [arrival, outcomes, cells];
  const [counts, sums] = [new Int32Array(cells.count), new Float64Array(cells.count * width)];
  const shares = features[width].values;
  for (let start = 0, end = 0; start < order.length; start = end) {
    for (; end < order.length && groups[order[end]] === groups[order[start]]; end++) {
      const row = order[end], cell = ofRow[row];
      for (let lane = 0; lane < width; lane++) {
        features[lane].values[row] = sums[cell * width + lane] / (counts[cell] + SMOOTHING);
      }
      shares[row] = (Math.round(shares[row] * order.length) - 1) / order.length;
    }
    for (let at = start; at < end; at++) {
      const row = order[at], cell = ofRow[row];
      for (let lane = 0; lane < width; lane++) sums[cell * width + lane] += values[row * width + lane];
      counts[cell]++;
    }
  }
}

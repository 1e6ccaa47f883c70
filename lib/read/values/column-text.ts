import type { Strings } from "../../table/strings.ts";
import type { Part } from "../part.ts";
import { placeOf } from "../report.ts";

/** A value, and where it stands. */
export interface Example {
  readonly text: string;
  readonly place: string;
}

export interface TextBatch {
  /** The texts that occur in the batch. */
  readonly levels: Strings;
  /** How many rows have each. Evidence counts rows, so that it does not depend on where batches end. */
  readonly counts: Int32Array;
  example(level: number): Example;
}

/** The text of one column of one part, batch by batch. A column that came with a type has none. */
export function* textBatches(part: Part, position: number): Generator<TextBatch> {
  for (const { columns, lines } of part.batches) {
    const vector = columns[position]?.load();
    if (vector?.type !== "string") continue;
    const { levels, values } = vector;
    yield {
      levels,
      counts: countsOf(values, levels.length),
      example: (level) => ({ text: levels.at(level), place: placeOf(part.file, lines()[values.indexOf(level)]) }),
    };
  }
}

export function countsOf(codes: Int32Array, levels: number): Int32Array {
  // Shifted by one, so that null needs no branch.
  const counts = new Int32Array(levels + 1);
  for (let row = 0; row < codes.length; row++) counts[codes[row] + 1]++;
  return counts.subarray(1);
}

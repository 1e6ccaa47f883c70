import type { CodeArray } from "../../table/reshape.ts";
import { isRowNumbers } from "../../table/row-numbers.ts";
import type { Strings } from "../../table/strings.ts";
import { NULL_CODE, type TextVector } from "../../table/vector.ts";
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
    const piece = columns[position];
    const vector = piece && (piece.cells?.() ?? piece.load());
    if (vector?.type !== "string") continue;
    const { levels, values } = vector;
    const picks = piece!.cells && piece!.codes?.();
    let counts: Int32Array | undefined;
    const rowOf = (level: number): number => picks?.indexOf(values.indexOf(level)) ?? values.indexOf(level);
    yield {
      levels,
      get counts(): Int32Array {
        return counts ??= countsByLevel(vector, picks);
      },
      example: (level) => ({ text: levels.at(level), place: placeOf(part.file, lines()[rowOf(level)]) }),
    };
  }
}

/** With `picks`, the vector has the cells that rows pick. */
function countsByLevel({ values, levels }: TextVector, picks?: CodeArray): Int32Array {
  if (!picks && isRowNumbers(values)) return new Int32Array(levels.length).fill(1, 0, values.length);
  if (!picks) return countsOf(values, levels.length);
  const byCell = countsOf(picks, values.length);
  return values.length === levels.length ? byCell : byCell.filter((_, cell) => values[cell] !== NULL_CODE);
}

function countsOf(codes: CodeArray, levels: number): Int32Array {
  // Shifted by one, so that null needs no branch.
  const counts = new Int32Array(levels + 1);
  for (let row = 0; row < codes.length; row++) counts[codes[row] + 1]++;
  return counts.subarray(1);
}

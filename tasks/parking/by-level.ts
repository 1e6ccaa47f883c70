import type { Frame } from "quiver";

/**
 * Gives a small number for each cell of a batch's text column. Batches mostly share their levels, so `numberOf` is asked
 * once for each distinct text, and not for each row.
 */
export function byLevel(
  column: string,
  ofNull: number,
  numberOf: (text: string) => number,
): (batch: Frame) => Int8Array {
  let last: { levels: readonly string[]; numbers: Int8Array } | undefined;
  return (batch) => {
    const { codes, levels } = batch.categories(column);
    if (last?.levels !== levels) last = { levels, numbers: new Int8Array([ofNull, ...levels.map(numberOf)]) };
    return lookUp(codes, last.numbers);
  };
}

/** The code of null is -1. */
function lookUp(codes: Int32Array, numbers: Int8Array): Int8Array {
  const cells = new Int8Array(codes.length);
  for (let row = 0; row < codes.length; row++) cells[row] = numbers[codes[row] + 1];
  return cells;
}

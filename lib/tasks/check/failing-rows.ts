import { isNull } from "../../table/vector.ts";
import { type Frame, vectorOf } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import type { FailingRows } from "./rules.ts";

const SAMPLED_ROWS = 20;

/** `testOf` gives, for a batch and the number of its first row, what tells a failing row of it. */
export function failingRows(
  rows: Table,
  testOf: (batch: Frame, start: number) => (row: number) => boolean,
): FailingRows {
  const sample: number[] = [];
  let [count, start] = [0, 0];
  for (const batch of rows.batches()) {
    const fails = testOf(batch, start);
    for (let row = 0; row < batch.numRows; row++) if (fails(row) && count++ < SAMPLED_ROWS) sample.push(start + row);
    start += batch.numRows;
  }
  return { count, sample };
}

export function nullRows(rows: Table, column: string): FailingRows {
  return failingRows(rows, (batch) => {
    const vector = vectorOf(batch, column);
    return (row) => isNull(vector, row);
  });
}

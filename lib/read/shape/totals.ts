import { sliceVector } from "../../table/reshape.ts";
import { type DecimalMark, plainNumber } from "../../table/text/numbers.ts";
import { isNull, textAt, type Vector } from "../../table/vector.ts";
import { isNumber } from "./layout.ts";
import type { Intake, Part } from "../part.ts";
import { placeOf } from "../report.ts";

/** With fewer, a value is too often the sum of those above it by chance. */
const FEWEST_ADDENDS = 3;
/** Sums of doubles drift in their last digits. */
const TOLERANCE = 1e-9;

/**
 * Looks for a last row that adds up a column, without a label that marks it as totals. It is left out if it holds only
 * numbers and leaves empty a column that the rows above it fill. Otherwise it may be data, so it stays, with a note.
 */
export function screenUnlabelledTotals(part: Part, intake: Intake): void {
  const batch = part.batches.at(-1);
  if (!batch) return;
  const row = batch.length - 1;
  const cells = Array.from(batch.columns, (piece) => piece ? textAt(piece.load(), row) : null);
  const labels = cells.filter((cell) => cell !== null && !isNumber(cell)).length;
  if (labels > 1) return;
  const marks: DecimalMark[] = intake.options.decimal ? [intake.options.decimal] : [".", ","];
  const summed = cells.findIndex((cell, at) =>
    cell !== null && marks.some((mark) => isSumAbove(numberOf(cell, mark), part, at, mark))
  );
  if (summed < 0) return;

  const place = placeOf(part.file, batch.lines()[row]);
  const above = row > 0 ? batch : part.batches.at(-2)!;
  const hasGap = above.columns.some((piece, at) => piece && !cells[at] && isFull(piece.load(), row || above.length));
  if (labels > 0 || !hasGap) {
    return intake.report.note(`Kept a last row that may be totals, as its "${part.names[summed]}" is a sum`, place);
  }
  intake.report.note("Skipped a totals row", place);
  intake.report.read--;
  part.batches.pop();
  if (row === 0) return;
  part.batches.push({
    length: row,
    lines: batch.lines,
    columns: batch.columns.map((piece) => piece && { length: row, load: () => sliceVector(piece.load(), 0, row) }),
  });
}

function isFull(column: Vector, end: number): boolean {
  for (let row = 0; row < end; row++) if (isNull(column, row)) return false;
  return true;
}

/** Whether `total` is the sum of a column without its last row, and larger than each addend. Most fail within a few rows. */
function isSumAbove(total: number, { batches }: Part, position: number, decimal: DecimalMark): boolean {
  if (!total) return false;
  let [sum, addends] = [0, 0];
  for (const batch of batches.toReversed()) {
    const cells = batch.columns[position]?.load();
    if (!cells) continue;
    for (let row = batch.length - (batch === batches.at(-1) ? 2 : 1); row >= 0; row--) {
      const value = numberOf(textAt(cells, row), decimal);
      if (!value) continue;
      sum += value;
      addends++;
      if (!(Math.abs(value) < Math.abs(total) && Math.abs(sum) < 2 * Math.abs(total))) return false;
    }
  }
  return addends >= FEWEST_ADDENDS && Math.abs(sum - total) <= TOLERANCE * Math.abs(total);
}

function numberOf(text: string | null, decimal: DecimalMark): number {
  return text === null ? NaN : Number(plainNumber(text, decimal));
}

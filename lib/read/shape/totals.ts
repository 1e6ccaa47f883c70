import { rowsWhere, takeRows } from "../../table/reshape.ts";
import { type DecimalMark, plainNumber } from "../../table/text/numbers.ts";
import { parseStrings } from "../../table/text/parse.ts";
import { isNull, NULL_CODE, textAt, type TextVector, withDistinctLevels } from "../../table/vector.ts";
import type { Intake, Part } from "../part.ts";
import { placeOf } from "../report.ts";
import type { RawPiece } from "../text-piece.ts";
import { isNumber } from "./field-kinds.ts";

/** With fewer and no label, a value is too often the sum of those above it by chance. */
const FEWEST_ADDENDS = 3;
/** Sums of doubles drift in their last digits. */
const DRIFT = 1e-9;
/** A report adds up its numbers before it rounds them. */
const ROUNDING = 1e-3;

/** A row of values with a label such as `Total`. */
export interface LabelledTotal {
  readonly line: number;
  /** The line of the header or total before it. */
  readonly after: number;
  /** Other signs that it is no data: each empty field in a column that the data fills, and a label like `Subtotal`. */
  readonly gaps: number;
}

/** Leaves out the rows that are proven to be totals, and notes those that only may be. */
export function screenTotals(part: Part, labelled: readonly LabelledTotal[], intake: Intake): void {
  const marks: DecimalMark[] = intake.options.decimal ? [intake.options.decimal] : [".", ","];
  const proven = new Set<number>();
  const verdicts = labelled.length === 0
    ? []
    : part.names.map((_, at) => marks.map((mark) => checkSums(part, at, labelled, mark)));
  for (const { line, gaps } of labelled) {
    const byColumn = verdicts.map((byMark) => byMark.flatMap((sums) => sums.get(line) ?? []));
    const checked = byColumn.filter(({ length }) => length > 0);
    const sums = checked.filter((byMark) => byMark.includes(true)).length;
    if (checked.length === 0 ? gaps > 0 : sums >= checked.length / 2 || gaps + sums > 1) proven.add(line);
    else if (intake.room > 0) {
      intake.report.note("Kept a row that is labelled as totals but is no sum", placeOf(part.file, line));
    }
  }
  const lastLine = part.batches.at(-1)?.lines().at(-1);
  if (lastLine && intake.room > 0 && lastLine !== labelled.at(-1)?.line && isUnlabelledTotal(part, marks, intake)) {
    proven.add(lastLine);
  }
  for (const line of proven) intake.report.note("Skipped a totals row", placeOf(part.file, line));
  if (proven.size > 0) removeLines(part, proven, intake);
}

/** For each labelled row with a number in this column: whether that is the sum of its section, or of all above it. */
function checkSums(
  part: Part,
  position: number,
  labelled: readonly LabelledTotal[],
  decimal: DecimalMark,
): Map<number, boolean> {
  const verdicts = new Map<number, boolean>();
  let [next, section, whole] = [0, { sum: 0, addends: 0 }, { sum: 0, addends: 0 }];
  for (const batch of part.batches) {
    const cells = batch.columns[position]?.load() as TextVector | undefined;
    const numbers = cells && parseStrings(cells.levels, "float64", { decimal }).values as Float64Array;
    for (const [row, line] of batch.lines().entries()) {
      const total = labelled[next];
      if (!total) return verdicts;
      const value = numbers?.[cells!.values[row]];
      if (line === total.line) {
        const isSum = ({ sum, addends }: typeof whole): boolean =>
          addends + total.gaps > 1 &&
          Math.abs(sum - value!) <= Math.min(ROUNDING * Math.abs(value!), addends / 2) + DRIFT * Math.abs(value!);
        if (value) verdicts.set(line, isSum(section) || isSum(whole));
        [next, section] = [next + 1, { sum: 0, addends: 0 }];
      } else if (value !== undefined && !Number.isNaN(value)) {
        for (const run of line > total.after ? [section, whole] : [whole]) (run.sum += value, run.addends++);
      }
    }
  }
  return verdicts;
}

/**
 * A last row that adds up a column is totals if it holds only numbers and lacks what every other row starts with, or
 * lacks another field and adds up several columns. Otherwise it may be data, so it stays, with a note.
 */
function isUnlabelledTotal(part: Part, marks: readonly DecimalMark[], { report }: Intake): boolean {
  const batch = part.batches.at(-1)!;
  const row = batch.length - 1;
  const cells = Array.from(batch.columns, (piece) => piece ? textIn(piece, row) : null);
  const labels = cells.filter((cell) => cell !== null && !isNumber(cell)).length;
  if (labels > 1) return false;
  const sums = cells.flatMap((cell, at) =>
    cell !== null && marks.some((mark) => isSumAbove(numberOf(cell, mark), part, at, mark)) ? [at] : []
  );
  if (sums.length === 0) return false;
  const above = row > 0 ? batch : part.batches.at(-2)!;
  const isGap = (at: number): boolean => {
    const column = cells[at] === null ? above.columns[at]?.load() : undefined;
    return column !== undefined && rowsWhere(row || above.length, (row) => isNull(column, row)).length === 0;
  };
  if (labels === 0 && (isGap(0) || (sums.length > 1 && cells.some((_, at) => isGap(at))))) return true;
  const place = placeOf(part.file, batch.lines()[row]);
  report.note(`Kept a last row that may be totals, as its "${part.names[sums[0]]}" is a sum`, place);
  return false;
}

/** Without loading the other rows, where it can. */
function textIn({ cells, codes, load }: RawPiece, row: number): string | null {
  if (!cells) return textAt(load(), row);
  const cell = codes ? codes()[row] : row;
  return cell === NULL_CODE ? null : textAt(cells(), cell);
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
  return addends >= FEWEST_ADDENDS && Math.abs(sum - total) <= DRIFT * Math.abs(total);
}

function numberOf(text: string | null, decimal: DecimalMark): number {
  return text === null ? NaN : Number(plainNumber(text, decimal));
}

function removeLines({ batches }: Part, removed: ReadonlySet<number>, { spool, report }: Intake): void {
  batches.forEach((batch, at) => {
    const lines = batch.lines();
    const rows = rowsWhere(batch.length, (row) => !removed.has(lines[row]));
    if (rows.length === batch.length) return;
    report.read -= batch.length - rows.length;
    // The label must leave the levels too, or it would count against the column's type.
    const columns = batch.columns.map((piece) =>
      piece && spool.keepVector(withDistinctLevels(takeRows(piece.load(), rows) as TextVector))
    );
    batches[at] = { length: rows.length, lines: spool.keep(rows.map((row) => lines[row])), columns };
  });
}

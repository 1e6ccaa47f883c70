import { preview } from "../base/json.ts";
import { TableBuilder } from "../table/building/builder.ts";
import { cast, expected, lostRows } from "../table/cast/cast.ts";
import { lenientText } from "../table/cast/packed.ts";
import type { WrittenTable } from "../table/file-table.ts";
import { roundingOf } from "../table/cast/rounding.ts";
import { MissingValues } from "./values/missing.ts";
import { mapLevels } from "../table/map-levels.ts";
import { type CodeArray, rowsWhere, takeRows } from "../table/reshape.ts";
import { levelsToNormalize, normalizeCode } from "../table/text/codes.ts";
import { isRoundedId } from "../table/text/numbers.ts";
import { DAY_MS, isPacked, nullVector, textAt, type Vector } from "../table/vector.ts";
import { matchColumns } from "./shape/match.ts";
import type { NamedColumn, ReadOptions } from "./options.ts";
import type { Intake, Part, RawBatch } from "./part.ts";
import { type ColumnPlan, planColumn } from "./values/column-plan.ts";
import { placeOf, type Report } from "./report.ts";

/** The second pass: lines up the parts' columns, gives them types, and writes the rows that fit to `path`. */
export function assemble(
  intake: Intake,
  wanted: readonly NamedColumn[],
  path: string,
  report: Report,
  onProgress: (share: number) => void,
): WrittenTable {
  const { options } = intake;
  // Missing values are taken out of the copies, as this pass may be made again with other columns.
  const parts = intake.parts.map((part) => (
    { ...part, batches: part.batches.map((batch) => ({ ...batch, columns: [...batch.columns] })) }
  ));
  const columns = matchColumns(intake, parts, wanted, report);
  const missing = new MissingValues(options, report);
  missing.takeOut(columns);
  const plans = columns.map((column) => planColumn(column, options, report));
  const rounded = new Set<string>();
  using builder = new TableBuilder();
  builder.append(0, plans.map(({ name, type }) => [name, nullVector(type, 0)]));
  for (const part of parts) {
    for (const batch of part.batches) {
      const rejected = new Set<number>();
      const columns = plans.flatMap((plan) => {
        const piece = batch.columns[plan.positions.get(part) ?? -1];
        if (!piece) return [];
        // Where it can, the work is done once for each distinct text.
        const raw = piece.cells?.() ?? piece.load();
        const picks = piece.cells && piece.codes;
        const cells = convert(raw, plan, part, options, report);
        const again = cells === raw ? piece.cells : undefined;
        const column = { name: plan.name, type: cells.type, length: batch.length, cells, picks, again };
        if (raw.type === plan.type) return [{ ...column, isInOrder: piece.cells !== undefined }];
        if (lostRows(raw, cells).length > 0) {
          accountForLosses(rowsOf(raw, picks), rowsOf(cells, picks), plan, { part, batch, rejected, missing }, report);
        }
        const rounding = rounded.has(plan.name)
          ? undefined
          : roundingOf(plan.name, raw, plan.type, plan.spellings?.get(part)?.decimal);
        if (rounding) {
          rounded.add(plan.name);
          const row = picks ? picks().indexOf(rounding.row) : rounding.row;
          report.note(rounding.event, placeOf(part.file, batch.lines()[row]));
        }
        return [{ ...column, isInOrder: piece.cells !== undefined }];
      });
      const kept = rejected.size > 0 ? rowsWhere(batch.length, (row) => !rejected.has(row)) : undefined;
      builder.append(
        batch.length - rejected.size,
        columns.map((column) => {
          if (column.isInOrder && !kept) return [column.name, column];
          const rows = rowsOf(column.cells, column.picks);
          return [column.name, kept ? takeRows(rows, kept) : rows];
        }),
      );
      onProgress(builder.numRows / (report.read || 1));
    }
  }
  missing.tell();
  report.checkRejects();
  return { rows: builder.numRows, columns: builder.write(path), notes: report.notes };
}

function rowsOf(cells: Vector, picks?: () => CodeArray): Vector {
  return picks ? takeRows(cells, new Int32Array(picks())) : cells;
}

function convert(raw: Vector, plan: ColumnPlan, part: Part, options: ReadOptions, report: Report): Vector {
  // No one asked for this to be text, so bytes that are not UTF-8 must not cost their row.
  const source = plan.type === "string" && !plan.wanted && isPacked(raw) ? lenientText(raw) : raw;
  const vector = cast(source, plan.type === "date" ? "timestamp" : plan.type, plan.spellings?.get(part));
  if (vector.type === "timestamp" && plan.type === "date") {
    const { days, hasTimes } = daysOf(vector.values);
    if (hasTimes) report.note(`Kept only the day of the times in "${plan.name}"`, part.file, 0);
    return { type: "date", values: days };
  }
  if (vector.type !== "string" || !plan.holdsCodes) return vector;
  return mapLevels(vector, levelsToNormalize, (text) => {
    if (isRoundedId(text)) {
      report.note(`A spreadsheet has rounded values of "${plan.name}", so their digits are lost`, part.file);
    }
    return normalizeCode(text, part.hints.delimiter ? options.decimal ?? part.hints.decimal : ".");
  });
}

function daysOf(times: Float64Array): { days: Float64Array; hasTimes: boolean } {
  const days = new Float64Array(times.length);
  let hasTimes = false;
  for (let row = 0; row < times.length; row++) {
    days[row] = Math.floor(times[row] / DAY_MS) * DAY_MS;
    hasTimes ||= days[row] < times[row];
  }
  return { days, hasTimes };
}

/** Rejects, or counts, each row whose value did not survive conversion. */
function accountForLosses(
  raw: Vector,
  converted: Vector,
  { name, type, wanted }: ColumnPlan,
  { part, batch, rejected, missing }: { part: Part; batch: RawBatch; rejected: Set<number>; missing: MissingValues },
  report: Report,
): void {
  let lines: Int32Array | undefined;
  for (const row of lostRows(raw, converted)) {
    const text = textAt(raw, row)!;
    if (missing.takesPlaceholder(name, text, part.file) || rejected.has(row)) continue;
    const line = (lines ??= batch.lines())[row];
    if (wanted?.invalid === "null") {
      report.note(`Left "${name}" empty where it is not ${expected(type)}`, placeOf(part.file, line));
      continue;
    }
    rejected.add(row);
    const why = isRoundedId(text) ? "an id that a spreadsheet has rounded" : `not ${expected(type)}`;
    report.reject(part.file, line, `column "${name}" holds ${preview(text, 40)}, which is ${why}`);
  }
}
